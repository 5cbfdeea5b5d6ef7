package io.ramjet.engine.mica;

import io.ramjet.api.Limits;
import io.ramjet.spi.engine.EngineTable;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLongArray;
import java.util.function.LongConsumer;
import java.util.function.LongUnaryOperator;
import org.jspecify.annotations.Nullable;

/** Finds a table's slots. A group of them is made with its first key, and stays as long as the table. */
final class MicaTable implements EngineTable {
    private final Parts parts;
    private final int number;
    private final AtomicLongArray groups = new AtomicLongArray(Limits.SLOTS / Slots.PER_GROUP);
    private final AtomicBoolean destroyed = new AtomicBoolean();
    private volatile @Nullable LongConsumer evictions;

    MicaTable(Parts parts, int number) {
        this.parts = parts;
        this.number = number;
    }

    int number() {
        return number;
    }

    /** If so, what an optimistic reader took for a slot may have been anything. */
    boolean isDestroyed() {
        return destroyed.get();
    }

    void reportEvictionsTo(LongConsumer listener) {
        if (evictions == null) {
            evictions = listener;
        }
    }

    /** Called before a record is evicted, by the holder of its partition. */
    void onEvicting(long record) {
        LongConsumer listener = evictions;
        if (listener != null) {
            listener.accept(Records.hash(record, parts.hasher));
        }
    }

    /** The address of a slot, or 0 if its group has never had a key. */
    long slot(int slot) {
        long group = groups.getAcquire(slot >> Slots.GROUP_BITS);
        return group == 0 ? 0 : group + (long) (slot & (Slots.PER_GROUP - 1)) * Slots.BYTES;
    }

    /** The caller holds the slot's partition. */
    void setGroup(int slot, long group) {
        groups.setRelease(slot >> Slots.GROUP_BITS, group);
    }

    @Override
    public long count(int firstSlot, int lastSlot) {
        return sum(firstSlot, lastSlot, Slots::count);
    }

    @Override
    public long expiringCount(int firstSlot, int lastSlot) {
        return sum(firstSlot, lastSlot, Slots::expiringCount);
    }

    @Override
    public long payloadBytes(int firstSlot, int lastSlot) {
        return sum(firstSlot, lastSlot, Slots::payloadBytes);
    }

    @Override
    public long memoryBytes(int firstSlot, int lastSlot) {
        long charges = sum(firstSlot, lastSlot, Slots::charge);
        return charges == 0 ? 0 : charges + sum(firstSlot, lastSlot, _ -> Slots.BYTES);
    }

    @Override
    public void drop(int firstSlot, int lastSlot) {
        for (int slot = firstSlot; slot <= lastSlot; slot++) {
            if (slot(slot) != 0) {
                clear(slot);
            }
        }
        for (Partition partition : parts.partitions) {
            tidy(partition);
        }
        parts.arena.trim();
    }

    @Override
    public void destroy() {
        if (!destroyed.compareAndSet(false, true)) {
            return;
        }
        drop(0, Limits.SLOTS - 1);
        for (int slot = 0; slot < Limits.SLOTS; slot += Slots.PER_GROUP) {
            long group = slot(slot);
            if (group != 0) {
                Partition partition = parts.partition(slot);
                partition.lock.lock();
                try {
                    setGroup(slot, 0);
                    partition.freeGroup(group);
                } finally {
                    partition.lock.unlock();
                }
            }
        }
        parts.removeTable(number);
        parts.arena.trim();
    }

    private void clear(int slot) {
        Partition partition = parts.partition(slot);
        partition.lock.lock();
        try {
            if (slot(slot) != 0) {
                partition.clear(slot(slot));
            }
        } finally {
            partition.lock.unlock();
        }
    }

    private static void tidy(Partition partition) {
        for (boolean more = true; more; ) {
            partition.lock.lock();
            try {
                more = partition.tidy();
            } finally {
                partition.lock.unlock();
            }
        }
    }

    private long sum(int firstSlot, int lastSlot, LongUnaryOperator field) {
        long sum = 0;
        for (int first = firstSlot; first <= lastSlot; first = (first | (Slots.PER_GROUP - 1)) + 1) {
            if (slot(first) != 0) {
                sum += sumInGroup(first, Math.min(lastSlot, first | (Slots.PER_GROUP - 1)), field);
            }
        }
        return sum;
    }

    // The lock keeps out the hidden records of a batch, and the end of the table.
    private long sumInGroup(int first, int last, LongUnaryOperator field) {
        SpinLock lock = parts.partition(first).lock;
        lock.lock();
        try {
            long sum = 0;
            long slot = slot(first);
            for (int i = 0; slot != 0 && i <= last - first; i++) {
                sum += field.applyAsLong(slot + (long) i * Slots.BYTES);
            }
            return sum;
        } finally {
            lock.unlock();
        }
    }
}
