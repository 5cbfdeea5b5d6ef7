package io.ramjet.engine.bullet;

import io.ramjet.api.Limits;
import io.ramjet.heap.Heap;
import io.ramjet.memory.Memory;
import io.ramjet.spi.engine.EngineTable;
import java.util.concurrent.atomic.AtomicLongArray;

/**
 * The locks and counters of a table's slots, over front and back together. A group of slots is opened before any of
 * them changes, and starts from the back's counters, which stand for it until then.
 *
 * <pre>
 *  0  lock: zero, or its holder
 *  8  records
 * 16  records that expire
 * 24  payload bytes
 * 32  bytes charged in the back
 * 40  cold records: those that only the back has. While there is none the back is not asked, which hides what it
 *     still holds of a dropped slot.
 * </pre>
 */
final class Slots {
    static final int RECORDS = 8;
    static final int EXPIRING = 16;
    static final int PAYLOAD = 24;
    static final int CHARGE = 32;
    static final int COLD = 40;
    static final int PER_GROUP = 32;

    private static final int STATE_BYTES = 48;
    private static final long ANYONE = -1;

    private final Heap heap;
    private final EngineTable back;
    private final AtomicLongArray groups = new AtomicLongArray(Limits.SLOTS / PER_GROUP);
    private boolean freed;

    Slots(Heap heap, EngineTable back) {
        this.heap = heap;
        this.back = back;
    }

    static void lock(long state) {
        lock(state, ANYONE);
    }

    /** Takes the lock and returns true, unless this holder has it already. */
    static boolean lockFor(long state, long holder) {
        boolean taking = Memory.getLongAcquire(state) != holder;
        if (taking) {
            lock(state, holder);
        }
        return taking;
    }

    static void unlock(long state) {
        Memory.putLongRelease(state, 0);
    }

    static void unlockFor(long state, long holder) {
        if (isHeldBy(state, holder)) {
            unlock(state);
        }
    }

    static boolean isHeldBy(long state, long holder) {
        return Memory.getLongAcquire(state) == holder;
    }

    static long get(long state, int counter) {
        return Memory.getLong(state + counter);
    }

    static void add(long state, int counter, long amount) {
        Memory.putLong(state + counter, get(state, counter) + amount);
    }

    static void clear(long state) {
        for (int counter = RECORDS; counter < STATE_BYTES; counter += Long.BYTES) {
            Memory.putLong(state + counter, 0);
        }
    }

    /** Zero if the slot's group is not open. */
    long state(int slot) {
        long group = groups.get(slot / PER_GROUP);
        return group == 0 ? 0 : group + (long) (slot & (PER_GROUP - 1)) * STATE_BYTES;
    }

    /** Zero if there is no memory, or the table is destroyed. */
    long open(int slot) {
        long state = state(slot);
        return state == 0 ? openGroup(slot) : state;
    }

    synchronized long sum(int counter, int firstSlot, int lastSlot) {
        long sum = 0;
        for (int slot = firstSlot; slot <= lastSlot && !freed; slot++) {
            long state = state(slot);
            if (state != 0) {
                sum += get(state, counter);
                continue;
            }
            int from = slot;
            while (slot < lastSlot && state(slot + 1) == 0) {
                slot = Math.min(lastSlot, (slot + 1) | (PER_GROUP - 1));
            }
            sum += inBack(counter, from, slot);
        }
        return sum;
    }

    /** Takes the back's counters for a locked slot of which the back has everything, after cold records have gone. */
    void recount(int slot) {
        long state = state(slot);
        add(state, COLD, inBack(RECORDS, slot, slot) - get(state, RECORDS));
        for (int counter = RECORDS; counter < COLD; counter += Long.BYTES) {
            Memory.putLong(state + counter, inBack(counter, slot, slot));
        }
    }

    synchronized void free() {
        freed = true;
        for (int i = 0; i < groups.length(); i++) {
            long group = groups.getAndSet(i, 0);
            if (group != 0) {
                heap.retire(group);
            }
        }
    }

    private synchronized long openGroup(int slot) {
        long group = freed || state(slot) != 0 ? 0 : heap.allocate(PER_GROUP * STATE_BYTES);
        if (group != 0) {
            int first = slot & -PER_GROUP;
            Memory.fill(group, PER_GROUP * STATE_BYTES, (byte) 0);
            boolean empty = back.count(first, first + PER_GROUP - 1) == 0;
            for (int i = 0; i < PER_GROUP && !empty; i++) {
                for (int counter = RECORDS; counter < STATE_BYTES; counter += Long.BYTES) {
                    add(group + (long) i * STATE_BYTES, counter, inBack(counter, first + i, first + i));
                }
            }
            groups.set(slot / PER_GROUP, group);
        }
        return state(slot);
    }

    private long inBack(int counter, int firstSlot, int lastSlot) {
        return switch (counter) {
            case EXPIRING -> back.expiringCount(firstSlot, lastSlot);
            case PAYLOAD -> back.payloadBytes(firstSlot, lastSlot);
            case CHARGE -> back.memoryBytes(firstSlot, lastSlot);
            default -> back.count(firstSlot, lastSlot);
        };
    }

    private static void lock(long state, long holder) {
        for (int spins = 0; !Memory.compareAndSetLong(state, 0, holder); spins++) {
            Spinning.pause(spins);
        }
    }
}
