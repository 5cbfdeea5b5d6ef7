package io.ramjet.engine.mica;

import io.ramjet.memory.Memory;
import io.ramjet.spi.Key;

/**
 * Pulls what many keys need into the processor's cache, in stages: their slots, their buckets, their records. Java has
 * no prefetch instruction, so each stage is a loop of plain loads that is short enough for the misses to overlap. It
 * takes no lock, and what it reads may be stale.
 */
final class Prefetcher {
    private static final int KEYS = 64;
    private static final int LINE_BYTES = 64;

    private final Buckets buckets;
    private final long[] hashes = new long[KEYS];
    // By the end of a hash, where in its bucket the entry was last seen.
    private final byte[] offsets = new byte[1 << 10];
    // What the next stage loads. The last element keeps the sum of the loads, or the compiler would drop them.
    private final long[] addresses = new long[KEYS + 1];

    Prefetcher(Buckets buckets) {
        this.buckets = buckets;
    }

    void prefetch(MicaTable table, Key[] keys, int count) {
        for (int from = 0; from < count; from += KEYS) {
            int slots = findSlots(table, keys, from, Math.min(count, from + KEYS));
            long sum = touchSlots(slots);
            int homes = findHomes(slots);
            sum += touchBuckets(addresses, homes);
            addresses[KEYS] = sum + touchRecords(findRecords(homes));
        }
    }

    /** The caller must keep the result. */
    static long touchBuckets(long[] homes, int count) {
        long sum = 0;
        for (int i = 0; i < count; i++) {
            sum += Memory.getByte(homes[i]) + Memory.getByte(homes[i] + LINE_BYTES);
        }
        return sum;
    }

    /** A guess at the offset of a key's entry in its main bucket, or 0. */
    int likelyOffset(long hash) {
        return offsets[(int) hash & (offsets.length - 1)];
    }

    private int findSlots(MicaTable table, Key[] keys, int from, int to) {
        int count = 0;
        for (int i = from; i < to; i++) {
            long slot = table.slot(keys[i].slot());
            if (slot != 0) {
                hashes[count] = keys[i].hash();
                addresses[count++] = slot;
            }
        }
        return count;
    }

    private long touchSlots(int count) {
        long sum = 0;
        for (int i = 0; i < count; i++) {
            sum += Slots.buckets(addresses[i]) + Slots.root(addresses[i]);
        }
        return sum;
    }

    private int findHomes(int slots) {
        int count = 0;
        for (int i = 0; i < slots; i++) {
            long home = buckets.home(addresses[i], hashes[i]);
            if (home != 0) {
                hashes[count] = hashes[i];
                addresses[count++] = home;
            }
        }
        return count;
    }

    private int findRecords(int homes) {
        int count = 0;
        for (int i = 0; i < homes; i++) {
            int offset = buckets.offsetOfTag(addresses[i], hashes[i]);
            offsets[(int) hashes[i] & (offsets.length - 1)] = (byte) offset;
            if (offset != 0) {
                addresses[count++] = buckets.recordAt(addresses[i] + offset);
            }
        }
        return count;
    }

    private long touchRecords(int count) {
        long sum = 0;
        for (int i = 0; i < count; i++) {
            long record = addresses[i];
            sum += Memory.getByte(record)
                    + Memory.getByte(record + LINE_BYTES)
                    + Memory.getByte(record + 2 * LINE_BYTES);
        }
        return sum;
    }
}
