package io.ramjet.engine.log;

import io.ramjet.memory.Memory;

/** Gathers the records of a few buckets, so that their cache misses overlap. */
final class RecordRun {
    private static final int RECORDS = 32;
    private static final int UNTAGGED_PREFIX_BITS = Integer.SIZE - IndexPage.TAG_BITS;

    private final SlotIndex index;
    // The last element keeps the sum of the loads.
    private final long[] records = new long[RECORDS + IndexPage.BUCKET_ENTRIES];
    private int count;

    RecordRun(SlotIndex index) {
        this.index = index;
    }

    /** Adds the bucket's records, but for those whose tag shows that their hash prefix is outside the range. */
    void addBucket(long bucket, long fromPrefix, long toPrefix) {
        long firstTag = fromPrefix >>> UNTAGGED_PREFIX_BITS;
        long lastTag = (toPrefix - 1) >>> UNTAGGED_PREFIX_BITS;
        for (long marks = IndexPage.used(IndexPage.control(bucket)); marks != 0; marks &= marks - 1) {
            long entry = Memory.getLongAcquire(IndexPage.place(bucket, marks));
            long tag = entry >>> (Long.SIZE - IndexPage.TAG_BITS);
            if (tag >= firstTag && tag <= lastTag) {
                records[count++] = index.record(entry);
            }
        }
    }

    boolean isFull() {
        return count >= RECORDS;
    }

    /** Pulls the records into the cache and returns their number. The next bucket starts a new run. */
    int load() {
        int loaded = count;
        count = 0;
        records[records.length - 1] = Records.touch(records, loaded);
        return loaded;
    }

    long record(int position) {
        return records[position];
    }
}
