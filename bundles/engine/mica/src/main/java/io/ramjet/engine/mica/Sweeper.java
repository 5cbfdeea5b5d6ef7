package io.ramjet.engine.mica;

import io.ramjet.memory.Memory;
import java.util.Map;

/**
 * Advances the head of one partition's log. It takes each record that it passes out of the index, so that counts follow
 * and no entry dangles, or appends it again if it is to be kept. The caller holds the partition.
 */
final class Sweeper {
    private static final int LOOKAHEAD = 32;
    // The tail may hold what was written a moment ago, so it is swept in this many steps.
    private static final int TAIL_STEPS = 8;

    private final Parts parts;
    private final Partition partition;
    private final CircularLog log;
    private final long[] slots = new long[LOOKAHEAD];
    private final long[] hashes = new long[LOOKAHEAD];
    // The last element keeps the sum of the loads.
    private final long[] homes = new long[LOOKAHEAD + 1];
    private long evicted;
    private long reappended;

    private enum Keep {
        NONE,
        USED,
        ALL
    }

    Sweeper(Parts parts, Partition partition, CircularLog log) {
        this.parts = parts;
        this.partition = partition;
        this.log = log;
    }

    /** Frees about a segment's worth of a log that is not empty, by evicting unless there is much garbage. */
    void makeRoom(boolean spareUsed) {
        if (log.hasGarbage(4)) {
            sweep(log.wastefulSegment(), Keep.ALL);
        } else {
            sweep(log.head(), spareUsed ? Keep.USED : Keep.NONE);
        }
    }

    /** Compacts a segment if the log is mostly garbage, so that it does not take memory for nothing. */
    boolean tidy() {
        boolean needed = log.hasGarbage(2);
        if (needed) {
            sweep(log.wastefulSegment(), Keep.ALL);
        }
        return needed;
    }

    void report(Map<String, Long> counters) {
        counters.merge("evicted_records", evicted, Long::sum);
        counters.merge("reappended_records", reappended, Long::sum);
        counters.merge("garbage_bytes", log.garbageBytes(), Long::sum);
    }

    private void sweep(long segment, Keep keep) {
        long item = Segments.get(segment, Segments.START);
        long end = Segments.get(segment, Segments.END);
        long stop = segment == log.tail() ? Math.min(end, item + 1 + Segments.usedBytes(segment) / TAIL_STEPS) : end;
        long wantedBytes = parts.geometry.chunkBytes();
        boolean wrapped = false;
        int known = 0;
        int next = 0;
        log.beginSweep(segment);
        while (item < end && (wrapped || (item < stop && wantedBytes > 0))) {
            int bytes = Segments.itemBytes(item);
            if (!Segments.isDead(item)) {
                if (next == known) {
                    known = lookAhead(item, end);
                    next = 0;
                }
                long record = item + Segments.LABEL_BYTES;
                long place = parts.buckets.placeOf(slots[next], hashes[next], record);
                long used = Memory.getLong(place) & Buckets.USED;
                boolean exempt = keep == Keep.ALL || item >= stop || wantedBytes <= 0;
                if (exempt || (keep == Keep.USED && used != 0)) {
                    if (!log.hasRoom(bytes)) {
                        // If the segment is the tail, this sweep may have added to it.
                        end = Segments.get(segment, Segments.END);
                        log.wrap();
                        wrapped = true;
                    }
                    reappend(slots[next], place, bytes, exempt ? used : 0);
                } else {
                    parts.table(Segments.table(item)).onEvicting(record);
                    wantedBytes -= evict(slots[next], place, record);
                }
                next++;
            }
            item += bytes;
        }
        log.endSweep(wrapped ? segment + Segments.HEADER_BYTES : item);
    }

    // Returns the bytes of the record's blob.
    private long evict(long slot, long place, long record) {
        long blob = Records.blob(record, Records.shape(record));
        long blobBytes = blob == 0 ? 0 : Blobs.bytes(blob);
        partition.remove(slot, place);
        evicted++;
        return blobBytes;
    }

    private void reappend(long slot, long place, int bytes, long flags) {
        long entry = Memory.getLong(place);
        partition.advance(slot);
        long moved = log.reappend(parts.buckets.record(entry) - Segments.LABEL_BYTES, bytes);
        Memory.putLong(place, parts.buckets.entry(entry, moved + Segments.LABEL_BYTES, flags));
        partition.advance(slot);
        reappended++;
    }

    // Finds the slots and hashes of the next live items, and prefetches their buckets.
    private int lookAhead(long from, long end) {
        int count = 0;
        for (long item = from; item < end && count < LOOKAHEAD; item += Segments.itemBytes(item)) {
            if (!Segments.isDead(item)) {
                slots[count] = parts.table(Segments.table(item)).slot(Segments.slot(item));
                hashes[count++] = Records.hash(item + Segments.LABEL_BYTES, parts.hasher);
            }
        }
        for (int i = 0; i < count; i++) {
            homes[i] = parts.buckets.home(slots[i], hashes[i]);
        }
        homes[LOOKAHEAD] = Prefetcher.touchBuckets(homes, count);
        return count;
    }
}
