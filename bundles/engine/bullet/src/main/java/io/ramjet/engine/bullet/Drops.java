package io.ramjet.engine.bullet;

import io.ramjet.spi.Key;
import java.util.concurrent.atomic.AtomicLong;

/**
 * Logs the dropping of slots and the destruction of tables, and later carries them out in the back. They have a log of
 * their own, and each starts a new era, by which recovery tells which records of other logs came before it.
 */
final class Drops {
    private final Parts parts;
    private final Log log;
    // Guarded by the log's lock.
    private final Key slotKey = new Key();
    private final AtomicLong era = new AtomicLong();

    Drops(Parts parts) {
        this.parts = parts;
        log = parts.logs.forDrops();
    }

    long era() {
        return era.get();
    }

    void resumeAt(long lastEra) {
        era.set(lastEra);
    }

    void dropSlot(BulletTable table, int slot) {
        long state = table.forceOpen(slot);
        lockWithRoom();
        try {
            Slots.lock(state);
            append(LogRecords.DROP_SLOT, table, slot);
            table.clear(slot, state);
            Slots.unlock(state);
        } finally {
            log.lock.unlock();
        }
    }

    void destroy(BulletTable table) {
        lockWithRoom();
        try {
            append(LogRecords.DESTROY_TABLE, table, 0);
            table.forget();
        } finally {
            log.lock.unlock();
        }
        parts.evictor.wake();
    }

    /** Runs before the epoch's other records: whatever the front still has of a slot is newer than all its drops. */
    void applyToBack(long from, long to) {
        for (long at = from; at < to; at = LogRecords.next(log, at)) {
            int opcode = LogRecords.opcode(log, at);
            BulletTable table = parts.tables.get(LogRecords.table(log, at));
            if (table != null && opcode == LogRecords.DROP_SLOT) {
                table.back.drop(LogRecords.slot(log, at), LogRecords.slot(log, at));
            } else if (table != null && opcode == LogRecords.DESTROY_TABLE) {
                // The lock waits for the destroyer, who still reads the container's counters.
                log.lock.lock();
                try {
                    parts.tables.remove(table.id);
                } finally {
                    log.lock.unlock();
                }
                table.back.destroy();
            }
        }
    }

    // The callers unlock.
    @SuppressWarnings("LockNotBeforeTry")
    private void lockWithRoom() {
        while (true) {
            log.lock.lock();
            if (parts.logs.reserve(log, LogRecords.HEADER_BYTES, Logs.Need.URGENT)) {
                return;
            }
            log.lock.unlock();
            parts.gleaning.blockForEpoch();
        }
    }

    private void append(int opcode, BulletTable table, int slot) {
        slotKey.set(0, 0, slot, 0);
        LogRecords.append(log, opcode, table.id, slotKey, null, 0, era.incrementAndGet());
        parts.logs.publish(log);
    }
}
