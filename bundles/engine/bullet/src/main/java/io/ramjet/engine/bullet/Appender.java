package io.ramjet.engine.bullet;

import io.ramjet.pmem.table.Charges;
import io.ramjet.spi.Key;
import io.ramjet.spi.RecordView;
import io.ramjet.spi.engine.WriteBatch;
import io.ramjet.spi.engine.WriteResult;
import org.jspecify.annotations.Nullable;

/**
 * One attempt at a batch: it first gets all that can be short, and then logs the changes and shows them in the front.
 */
final class Appender implements AutoCloseable {
    private static final int USUAL_CHANGES = 64;

    private final Parts parts;
    private final BackReader back;
    private final Installer installer;
    private final Log log;
    private final long holder;
    private long[] entries = new long[USUAL_CHANGES];
    private int opened;
    private boolean grewIndex;
    private long charge;

    /** How an attempt ended. */
    enum Outcome {
        APPLIED,
        NO_MEMORY,
        NO_LOG,
        NO_BACK,
        BACK_GROWS
    }

    Appender(Parts parts, BackReader back) {
        this.parts = parts;
        this.back = back;
        installer = new Installer(parts, back);
        log = parts.logs.join();
        holder = log.number() + 1L;
    }

    Outcome attempt(WriteBatch batch, long logBytes, Logs.Need need) {
        if (entries.length < batch.size() || entries.length > Math.max(USUAL_CHANGES, 64L * batch.size())) {
            entries = new long[Math.max(USUAL_CHANGES, batch.size())];
        }
        opened = 0;
        grewIndex = false;
        charge = 0;
        log.lock.lock();
        try {
            Outcome outcome = prepare(batch) ? reserve(logBytes, need) : Outcome.NO_MEMORY;
            if (outcome == Outcome.APPLIED) {
                for (int i = 0; i < opened; i++) {
                    apply((BulletTable) batch.table(i), batch.key(i), batch.record(i), i);
                }
                parts.logs.publish(log);
                log.trim();
                parts.space.published(charge);
            }
            return outcome;
        } finally {
            finish(batch);
            log.lock.unlock();
        }
    }

    /** Applies removals without logging them, on the terms of {@link Bypass}. */
    WriteResult bypass(WriteBatch batch) {
        // The lock makes the holder's name this thread's alone.
        log.lock.lock();
        try {
            return new Bypass(parts, back).remove(batch, holder);
        } finally {
            log.lock.unlock();
        }
    }

    @Override
    public void close() {
        parts.logs.leave(log);
    }

    private boolean prepare(WriteBatch batch) {
        long openingCharge = 0;
        long containerBytes = 0;
        long mostContainerBytes = 0;
        for (int i = 0; i < batch.size(); i++) {
            BulletTable table = (BulletTable) batch.table(i);
            Key key = batch.key(i);
            RecordView record = batch.record(i);
            long state = table.slots.open(key.slot());
            long entry = state == 0 ? 0 : parts.front.make(key, record);
            if (entry == 0) {
                return false;
            }
            entries[opened++] = entry;
            if (Slots.lockFor(state, holder) && Slots.get(state, Slots.RECORDS) == 0) {
                openingCharge += Charges.SLOT_BYTES;
                containerBytes += back.containerCharge(table, key);
            }
            mostContainerBytes += i > 0 && batch.table(i - 1).equals(table) ? 0 : Charges.MOST_CONTAINER_BYTES;
            if (table.index.find(key) == 0) {
                grewIndex = true;
                // Damage in the back throws here, and not once a part of the batch is logged.
                if (Slots.get(state, Slots.COLD) > 0) {
                    installer.find(table, state, key);
                }
                if (!table.index.reserve(key.slot())) {
                    return false;
                }
            }
            charge += record == null ? 0 : parts.space.chargeOf(key.length(), record.valueLength());
        }
        charge += charge == 0 ? 0 : openingCharge + Math.min(containerBytes, mostContainerBytes);
        return true;
    }

    private Outcome reserve(long logBytes, Logs.Need need) {
        if (charge == 0) {
            return parts.logs.reserve(log, logBytes, need) ? Outcome.APPLIED : Outcome.NO_LOG;
        }
        WriteResult inBack = parts.space.reserve(charge);
        if (inBack != WriteResult.APPLIED) {
            return inBack == WriteResult.FULL ? Outcome.NO_BACK : Outcome.BACK_GROWS;
        }
        if (parts.logs.reserve(log, logBytes, need)) {
            return Outcome.APPLIED;
        }
        parts.space.cancel(charge);
        return Outcome.NO_LOG;
    }

    private void apply(BulletTable table, Key key, @Nullable RecordView record, int change) {
        long state = table.slots.state(key.slot());
        if (!installer.find(table, state, key) && record == null) {
            return;
        }
        long entry = entries[change];
        entries[change] = 0;
        int opcode = record == null ? LogRecords.REMOVE : LogRecords.PUT;
        long prev = installer.newestRecord();
        Entries.setRecord(entry, LogRecords.append(log, opcode, table.id, key, record, prev, parts.drops.era()));
        if (!installer.install(table, state, key, record, entry)) {
            throw new IllegalStateException("an index had no room in spite of a reservation");
        }
    }

    private void finish(WriteBatch batch) {
        for (int i = 0; i < opened && grewIndex; i++) {
            ((BulletTable) batch.table(i)).index.release(batch.key(i).slot());
        }
        for (int i = 0; i < opened; i++) {
            Slots.unlockFor(
                    ((BulletTable) batch.table(i)).slots.state(batch.key(i).slot()), holder);
            if (entries[i] != 0) {
                parts.front.free(entries[i]);
            }
        }
    }
}
