package io.ramjet.engine.bullet;

import io.ramjet.pmem.table.Charges;
import io.ramjet.pmem.table.PersistentTables;
import io.ramjet.pmem.table.TableSession;
import io.ramjet.spi.Key;
import io.ramjet.spi.RecordView;
import java.util.concurrent.CompletionStage;

/**
 * One thread's reads of the back. It stays in the back's epoch only while addresses from there are in its user's hands.
 */
final class BackReader implements AutoCloseable {
    private final PersistentTables back;
    private final TableSession session;
    private boolean pinned;

    BackReader(PersistentTables back) {
        this.back = back;
        session = back.openSession();
    }

    /** Reads a record of which the value's address may not be used. */
    boolean describe(BulletTable table, Key key, RecordView into) {
        enter();
        try {
            return session.peek(table.back, key, into);
        } finally {
            exit();
        }
    }

    /** What the back would charge for the container's blocks, if the key came now. */
    long containerCharge(BulletTable table, Key key) {
        enter();
        try {
            long charge = session.chargeOf(table.back, key, 0) - back.chargeOf(key.length(), 0) - Charges.SLOT_BYTES;
            return Math.max(0, charge);
        } finally {
            exit();
        }
    }

    TableSession enter() {
        if (!pinned) {
            session.enter();
        }
        return session;
    }

    void exit() {
        if (!pinned) {
            session.exit();
        }
    }

    /** Called between enter and exit: keeps what was read until {@link #unpin}. */
    void pin() {
        pinned = true;
    }

    void unpin() {
        if (pinned) {
            pinned = false;
            session.exit();
        }
    }

    CompletionStage<?> room() {
        return session.room();
    }

    @Override
    public void close() {
        session.close();
    }
}
