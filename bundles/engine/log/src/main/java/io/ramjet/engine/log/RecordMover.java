package io.ramjet.engine.log;

import io.ramjet.memory.Epochs;
import io.ramjet.memory.Memory;
import java.util.concurrent.atomic.LongAdder;

/** Empties record segments for one cleaner thread. What survives goes to its own head, apart from new writes. */
final class RecordMover {
    private static final int RUN = 32;
    private static final int LINE_BYTES = 64;
    private static final int READ_AHEAD_BYTES = 4 << 10;
    private static final int DENSE_RECORD_BYTES = 512;

    private final Log log;
    private final Segments segments;
    private final SlotIndex index;
    private final Head head;
    private final Epochs.Reader reader;
    private final LongAdder movedBytes;
    private final long[] records = new long[RUN];
    private final long[] hashes = new long[RUN];
    private final long[] slots = new long[RUN];
    // The last element keeps the sum of the loads.
    private final long[] buckets = new long[RUN + 1];
    private long next;
    private long loadedTo;
    private int leftBehindBytes;

    RecordMover(Log log, LongAdder movedBytes) {
        this.log = log;
        this.movedBytes = movedBytes;
        segments = log.segments;
        index = log.index;
        head = log.openHead(Head.Role.MOVED_RECORDS);
        reader = log.epochs.register();
    }

    /** Cleans a segment that the caller has claimed, or unclaims it and returns false if the reserve is spent. */
    boolean clean(int segment) {
        next = segments.start(segment);
        loadedTo = next;
        leftBehindBytes = 0;
        long end = next + segments.fillBytes(segment);
        boolean moving = true;
        while (moving && next < end) {
            reader.enter();
            int count = gather(end);
            buckets[RUN] = Prefetcher.touchBuckets(buckets, count);
            for (int i = 0; moving && i < count; i++) {
                moving = move(slots[i], hashes[i], records[i]);
            }
            reader.exit();
        }
        head.park();
        movedBytes.add(leftBehindBytes);
        if (moving) {
            log.pool.retireSegment(segment);
        } else {
            segments.debit(segments.start(segment), leftBehindBytes);
            segments.unclaim(segment);
        }
        return moving;
    }

    /** Collects the next records that may be live. */
    private int gather(long end) {
        int count = 0;
        long record = next;
        while (count < RUN && record < end) {
            long header = Records.header(record);
            if (!Records.isDead(header) && note(count, record, header)) {
                count++;
            }
            int size = Records.size(record, header);
            record += size;
            if (record >= loadedTo && size < DENSE_RECORD_BYTES) {
                readAhead(record, Math.min(end, record + READ_AHEAD_BYTES));
            }
        }
        next = record;
        return count;
    }

    // Each header tells where the next one is, so the walk alone would meet its cache misses one at a time.
    private void readAhead(long from, long to) {
        long sum = 0;
        for (int offset = 0; offset < (int) (to - from); offset += LINE_BYTES) {
            sum += Memory.getByte(from + offset);
        }
        buckets[RUN] = sum;
        loadedTo = to;
    }

    private boolean note(int position, long record, long header) {
        LogTable table = log.tables.get(Records.table(header));
        long slot = table == null ? 0 : table.slot(Records.slot(header));
        if (slot == 0) {
            return false;
        }
        // The blob of a record that has just died may already be in other use. It stays mapped, and whatever hash its
        // bytes give, the index will not hold this record.
        long hash = Records.hash(record, log.hasher);
        long page = Directory.page(Slots.root(slot), hash);
        records[position] = record;
        hashes[position] = hash;
        slots[position] = slot;
        buckets[position] = page == 0 ? slot : IndexPage.bucket(page, IndexPage.home(page, hash));
        return true;
    }

    private boolean move(long slot, long hash, long record) {
        Slots.lockAsCleaner(slot);
        try {
            long place = index.locate(slot, hash, index.entry(hash, record));
            if (place == 0) {
                return true;
            }
            int size = Records.size(record, Records.header(record));
            long copy = head.allocate(size);
            if (copy == 0) {
                return false;
            }
            Memory.copy(record, copy, size);
            index.repoint(place, hash, copy);
            leftBehindBytes += size;
            return true;
        } finally {
            Slots.unlock(slot);
        }
    }
}
