package io.ramjet.engine.mica;

import io.ramjet.memory.Memory;
import io.ramjet.spi.Key;
import io.ramjet.spi.RecordView;

/** One session's reads. A value is copied out, since a writer may overwrite it in place a moment later. */
final class RecordReader {
    // Optimistic tries, and buckets in each, before a reader takes its turn at the partition.
    private static final int TRIES = 4;
    private static final int CHAIN = 8;

    private final Parts parts;
    private final Buckets buckets;
    private final Loans loans;
    private final Prefetcher prefetcher;
    private final int tries;
    private final long useFlag;

    RecordReader(Parts parts, Loans loans, Prefetcher prefetcher) {
        this.prefetcher = prefetcher;
        this.parts = parts;
        this.loans = loans;
        buckets = parts.buckets;
        tries = parts.isVersioned() ? TRIES : 0;
        useFlag = parts.useFlag();
    }

    /** Unless the read is a use, the value may be left out. */
    boolean read(MicaTable table, Key key, RecordView into, boolean use) {
        long slot = table.slot(key.slot());
        if (slot == 0) {
            return false;
        }
        for (int left = tries; left > 0; left--) {
            int version = Slots.version(slot);
            long place = buckets.find(slot, key, CHAIN, prefetcher.likelyOffset(key.hash()));
            if (place == Buckets.TOO_FAR) {
                break;
            }
            long entry = 0;
            if (place != 0) {
                entry = Memory.getLong(place);
                int shape = Records.shape(buckets.record(entry));
                if (Records.isExternal(shape)) {
                    break;
                }
                draft(buckets.record(entry), shape, into, use);
            }
            if ((version & 1) == 0 && Slots.isStill(slot, version)) {
                if (place == 0 || table.isDestroyed()) {
                    return false;
                }
                keep(into);
                if (use && (useFlag & ~entry) != 0) {
                    noteUse(table, key, place, version);
                }
                return true;
            }
            Thread.onSpinWait();
        }
        return readAsOwner(table, key, into, use);
    }

    private boolean readAsOwner(MicaTable table, Key key, RecordView into, boolean use) {
        Partition partition = parts.partition(key.slot());
        partition.lock.lock();
        try {
            long place = partition.find(table, key);
            if (place == 0) {
                return false;
            }
            long record = buckets.recordAt(place);
            int shape = Records.shape(record);
            if (Records.isExternal(shape)) {
                Records.read(record, shape, into);
                loans.pin(Records.blob(record, shape));
            } else {
                draft(record, shape, into, use);
                keep(into);
            }
            if (use && useFlag != 0) {
                Memory.putLong(place, Memory.getLong(place) | useFlag);
            }
            return true;
        } finally {
            partition.lock.unlock();
        }
    }

    private void draft(long record, int shape, RecordView into, boolean use) {
        Records.read(record, shape, into);
        boolean wanted = use || into.kind() >= RecordView.FIRST_PARENT_KIND;
        into.value(wanted ? loans.draft(into.valueAddress(), into.valueLength()) : 0, into.valueLength());
    }

    private void keep(RecordView view) {
        if (view.valueAddress() != 0) {
            loans.keep(view.valueLength());
        }
    }

    // Only the partition's owner may write, so a read counts if it can become that without waiting.
    private void noteUse(MicaTable table, Key key, long place, int version) {
        SpinLock lock = parts.partition(key.slot()).lock;
        if (lock.tryLock()) {
            try {
                long slot = table.slot(key.slot());
                if (slot != 0 && Slots.isStill(slot, version)) {
                    Memory.putLong(place, Memory.getLong(place) | useFlag);
                }
            } finally {
                lock.unlock();
            }
        }
    }
}
