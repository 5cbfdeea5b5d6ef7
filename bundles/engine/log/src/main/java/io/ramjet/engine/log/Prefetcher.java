package io.ramjet.engine.log;

import io.ramjet.memory.Memory;
import io.ramjet.spi.Key;

/**
 * Pulls the buckets of many keys into the cache, and then their records. Java has no prefetch instruction, so these are
 * plain loads, in loops of their own that are short enough for the processor to have many of them in flight.
 */
final class Prefetcher {
    private static final int KEYS = 64;

    private final SlotIndex index;
    private final long[] hashes = new long[KEYS];
    private final long[] pages = new long[KEYS];
    // Buckets at first, then records. The last element keeps the sum of the loads.
    private final long[] addresses = new long[KEYS + 1];

    Prefetcher(SlotIndex index) {
        this.index = index;
    }

    void prefetch(LogTable table, Key[] keys, int count) {
        for (int from = 0; from < count; from += KEYS) {
            int buckets = findBuckets(table, keys, from, Math.min(count, from + KEYS));
            long sum = touchBuckets(addresses, buckets);
            addresses[KEYS] = sum + Records.touch(addresses, findRecords(buckets));
        }
    }

    /** The caller must keep the result, or the compiler drops the loads. */
    static long touchBuckets(long[] buckets, int count) {
        long sum = 0;
        for (int i = 0; i < count; i++) {
            sum += Memory.getByte(buckets[i]);
        }
        return sum;
    }

    private int findBuckets(LogTable table, Key[] keys, int from, int to) {
        int count = 0;
        for (int i = from; i < to; i++) {
            long hash = keys[i].hash();
            long slot = table.slot(keys[i].slot());
            long page = slot == 0 ? 0 : Directory.page(Slots.root(slot), hash);
            if (page != 0) {
                hashes[count] = hash;
                pages[count] = page;
                addresses[count++] = IndexPage.bucket(page, IndexPage.home(page, hash));
            }
        }
        return count;
    }

    private int findRecords(int buckets) {
        int count = 0;
        for (int i = 0; i < buckets; i++) {
            long bucket = addresses[i];
            long control = IndexPage.control(bucket);
            long marks = IndexPage.matches(control, hashes[i]);
            if (marks == 0 && IndexPage.wasPassed(control)) {
                bucket = IndexPage.bucket(pages[i], IndexPage.next(pages[i], IndexPage.home(pages[i], hashes[i])));
                marks = IndexPage.matches(IndexPage.control(bucket), hashes[i]);
            }
            if (marks != 0) {
                addresses[count++] = index.record(Memory.getLong(IndexPage.place(bucket, marks)));
            }
        }
        return count;
    }
}
