package io.ramjet.master.table;

import io.ramjet.api.Limits;
import io.ramjet.spi.RecordView;
import java.util.concurrent.atomic.AtomicLongArray;
import org.jspecify.annotations.Nullable;

/**
 * For each slot of a table, a time before which the sweeper would find nothing there: no expired record, and no
 * sub-record without its parent. It is written under the slot's lock.
 */
public final class SweepList {
    /** The time of a slot that needs sweeping now. */
    public static final long NOW = Long.MIN_VALUE;

    // Stored as the distance below Long.MAX_VALUE, unsigned, so that a fresh array means "never".
    private volatile @Nullable AtomicLongArray urgencies;

    /** Notes that the slot will need sweeping after this time. */
    public void note(int slot, long timeMs) {
        AtomicLongArray all = urgencies;
        if (all == null) {
            all = create();
        }
        if (timeMs < Long.MAX_VALUE - all.getPlain(slot)) {
            all.setOpaque(slot, Long.MAX_VALUE - timeMs);
        }
    }

    /** Notes a record that has been stored. */
    public void noteStored(int slot, RecordView record) {
        if (record.expiryMs() != RecordView.NEVER) {
            note(slot, record.expiryMs());
        }
    }

    /** Forgets the slot's time. The sweeper then notes each record that it leaves. */
    public void clear(int slot) {
        AtomicLongArray all = urgencies;
        if (all != null) {
            all.setOpaque(slot, 0);
        }
    }

    /** The first slot from this one on that needs sweeping, or {@link Limits#SLOTS}. */
    public int nextDue(int fromSlot, long nowMs) {
        AtomicLongArray all = urgencies;
        int slot = all == null ? Limits.SLOTS : fromSlot;
        while (all != null && slot < Limits.SLOTS && Long.MAX_VALUE - all.getOpaque(slot) >= nowMs) {
            slot++;
        }
        return slot;
    }

    private synchronized AtomicLongArray create() {
        AtomicLongArray all = urgencies;
        if (all == null) {
            all = new AtomicLongArray(Limits.SLOTS);
            urgencies = all;
        }
        return all;
    }
}
