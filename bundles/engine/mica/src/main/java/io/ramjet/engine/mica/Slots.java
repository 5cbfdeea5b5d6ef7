package io.ramjet.engine.mica;

import io.ramjet.memory.Memory;
import io.ramjet.spi.Partitions;
import java.lang.invoke.VarHandle;

/**
 * The layout of what a table knows about one slot. Sixteen of them form a group, which belongs to one partition.
 *
 * <pre>
 * 4 bytes  version, odd while the slot's index or one of its records changes
 * 4        main buckets, 0 if it has no index
 * 8        the first of them
 * 4 + 4    records, and those with an expiry
 * 8 + 8    the bytes of their keys and values, and their charges
 * </pre>
 */
final class Slots {
    static final int BYTES = 40;
    static final int GROUP_BITS = Partitions.GROUP_BITS;
    static final int PER_GROUP = 1 << GROUP_BITS;
    static final int GROUP_BYTES = PER_GROUP * BYTES;

    private static final int BUCKETS = 4;
    private static final int ROOT = 8;
    private static final int COUNT = 16;
    private static final int EXPIRING = 20;
    private static final int PAYLOAD = 24;
    private static final int CHARGE = 32;

    private Slots() {}

    /** Starts an optimistic read, which is in vain if the result is odd. */
    static int version(long slot) {
        int version = Memory.getInt(slot);
        VarHandle.acquireFence();
        return version;
    }

    /** Ends an optimistic read. */
    static boolean isStill(long slot, int version) {
        VarHandle.acquireFence();
        return version(slot) == version;
    }

    /** Starts or ends a change. */
    static void advance(long slot) {
        VarHandle.releaseFence();
        Memory.putInt(slot, Memory.getInt(slot) + 1);
        VarHandle.releaseFence();
    }

    static int buckets(long slot) {
        return Memory.getInt(slot + BUCKETS);
    }

    static long root(long slot) {
        return Memory.getLong(slot + ROOT);
    }

    static void setIndex(long slot, long root, int buckets) {
        Memory.putLong(slot + ROOT, root);
        Memory.putInt(slot + BUCKETS, buckets);
    }

    static long count(long slot) {
        return Integer.toUnsignedLong(Memory.getInt(slot + COUNT));
    }

    static long expiringCount(long slot) {
        return Integer.toUnsignedLong(Memory.getInt(slot + EXPIRING));
    }

    static long payloadBytes(long slot) {
        return Memory.getLong(slot + PAYLOAD);
    }

    static long charge(long slot) {
        return Memory.getLong(slot + CHARGE);
    }

    static void add(long slot, int count, int expiring, long payloadBytes, long charge) {
        Memory.putInt(slot + COUNT, Memory.getInt(slot + COUNT) + count);
        Memory.putInt(slot + EXPIRING, Memory.getInt(slot + EXPIRING) + expiring);
        Memory.putLong(slot + PAYLOAD, payloadBytes(slot) + payloadBytes);
        Memory.putLong(slot + CHARGE, charge(slot) + charge);
    }
}
