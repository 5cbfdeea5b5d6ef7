package io.ramjet.engine.log;

import io.ramjet.memory.Memory;
import java.util.concurrent.locks.LockSupport;

/**
 * The state of a slot, kept in groups of sixteen so that a table with few keys needs few groups. A slot is named by
 * the address of its root. The roots come first, so that readers, who need nothing else, share few cache lines.
 *
 * <pre>
 * 16 x 8 bytes  root: an {@link IndexPage} or a {@link Directory}, or zero, with the lock in the two lowest bits
 * 16 x 8        keys (low half) and keys with an expiry (high half)
 * 16 x 8        bytes of keys and values
 * </pre>
 *
 * <p>The engine's caller keeps writers of a slot apart, so the lock only parts the one writer from the cleaners.
 */
final class Slots {
    static final int PER_GROUP = 16;
    static final int GROUP_BYTES = 3 * PER_GROUP * Long.BYTES;

    private static final int COUNTS = PER_GROUP * Long.BYTES;
    private static final int PAYLOAD = 2 * COUNTS;
    private static final long WRITER = 1;
    private static final long CLEANER = 2;
    private static final long LOCK = WRITER | CLEANER;
    private static final int SPINS = 32;
    private static final int YIELDS = 64;
    private static final long NAP_NS = 50_000;

    private Slots() {}

    static long in(long group, int slotNumber) {
        return group + (long) (slotNumber & (PER_GROUP - 1)) * Long.BYTES;
    }

    static long root(long slot) {
        return Memory.getLongAcquire(slot) & ~LOCK;
    }

    static void setRoot(long slot, long root) {
        Memory.putLongRelease(slot, root | (Memory.getLong(slot) & LOCK));
    }

    static void lockAsWriter(long slot) {
        if (!tryLock(slot, WRITER)) {
            awaitLock(slot, WRITER);
        }
    }

    static void lockAsCleaner(long slot) {
        if (!tryLock(slot, CLEANER)) {
            awaitLock(slot, CLEANER);
        }
    }

    static boolean isLockedByWriter(long slot) {
        return (Memory.getLongAcquire(slot) & WRITER) != 0;
    }

    static void unlock(long slot) {
        Memory.putLongRelease(slot, Memory.getLong(slot) & ~LOCK);
    }

    static long keys(long slot) {
        return Memory.getLong(slot + COUNTS) & 0xFFFF_FFFFL;
    }

    static long expiringKeys(long slot) {
        return Memory.getLong(slot + COUNTS) >>> Integer.SIZE;
    }

    static long payloadBytes(long slot) {
        return Memory.getLong(slot + PAYLOAD);
    }

    static void addKeys(long slot, long keys) {
        add(slot + COUNTS, keys);
    }

    /** Leaves the counters' cache lines alone where nothing changes, as in most overwrites. */
    static void addContents(long slot, long payloadBytes, long expiringKeys) {
        if (payloadBytes != 0) {
            add(slot + PAYLOAD, payloadBytes);
        }
        if (expiringKeys != 0) {
            add(slot + COUNTS, expiringKeys << Integer.SIZE);
        }
    }

    static void clear(long slot) {
        setRoot(slot, 0);
        Memory.putLong(slot + COUNTS, 0);
        Memory.putLong(slot + PAYLOAD, 0);
    }

    private static void add(long counter, long amount) {
        Memory.putLong(counter, Memory.getLong(counter) + amount);
    }

    private static boolean tryLock(long slot, long holder) {
        long root = Memory.getLongAcquire(slot);
        return (root & LOCK) == 0 && Memory.compareAndSetLong(slot, root, root | holder);
    }

    // The holder may be waiting for this very core.
    @SuppressWarnings("ThreadPriorityCheck")
    private static void awaitLock(long slot, long holder) {
        for (long attempt = 0; !tryLock(slot, holder); attempt++) {
            if (attempt < SPINS) {
                Thread.onSpinWait();
            } else if (attempt < SPINS + YIELDS) {
                Thread.yield();
            } else {
                LockSupport.parkNanos(NAP_NS);
            }
        }
    }
}
