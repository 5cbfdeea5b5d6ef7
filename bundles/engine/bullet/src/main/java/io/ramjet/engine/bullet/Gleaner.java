package io.ramjet.engine.bullet;

import io.ramjet.memory.Epochs;
import io.ramjet.memory.NativeBuffer;
import io.ramjet.pmem.table.TableSession;
import io.ramjet.spi.Key;
import io.ramjet.spi.RecordView;
import io.ramjet.spi.engine.WriteResult;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * One gleaner's work in one epoch. It reads every log, and takes the records of its share of the slots, so that no two
 * gleaners meet at a key. A record reaches the back only if it is its key's newest; the others collapse into that one.
 */
final class Gleaner implements AutoCloseable {
    private static final long PATIENCE_NS = TimeUnit.SECONDS.toNanos(1);
    private static final long PAUSE_NS = TimeUnit.MILLISECONDS.toNanos(5);

    private final Parts parts;
    private final int share;
    private final int shares;
    private final Epochs.Reader reader;
    private final TableSession back;
    private final NativeBuffer buffer = new NativeBuffer();
    private final Key key = new Key();
    private final RecordView record = new RecordView();
    private @Nullable BulletTable lastTable;
    private long gleaned;
    private long collapsed;
    private long carriedBytes;
    private boolean metTombstones;
    private boolean stalled;

    Gleaner(Parts parts, int share, int shares) {
        this.parts = parts;
        this.share = share;
        this.shares = shares;
        reader = parts.front.epochs.register();
        back = parts.back.openSession();
    }

    void apply(long[] heads, long[] mark) {
        parts.logs.forEach(heads, mark, this::glean);
    }

    /** Once the heads have passed them, takes the tombstones of the epoch's removals out of the front. */
    void bury(long[] heads, long[] mark) {
        if (metTombstones) {
            parts.logs.forEach(heads, mark, this::bury);
        }
    }

    /** The charges of the puts that it has left to a later epoch. */
    long carriedBytes() {
        return carriedBytes;
    }

    @Override
    public void close() {
        parts.counters.gleaned.add(gleaned);
        parts.counters.collapsed.add(collapsed);
        buffer.close();
        back.close();
        reader.close();
    }

    private void glean(Log log, long at) {
        BulletTable table = bind(log, at);
        if (table == null) {
            return;
        }
        long stalledSinceNs = 0;
        for (WriteResult result; (result = tryApply(table, log.reference(at))) != WriteResult.APPLIED; ) {
            stalledSinceNs = stalledSinceNs == 0 ? System.nanoTime() : stalledSinceNs;
            if (result == WriteResult.FULL || System.nanoTime() - stalledSinceNs > PATIENCE_NS) {
                if (carry(table, log.reference(at))) {
                    break;
                }
                // If the back refuses because its device has failed, this throws.
                parts.back.commit();
                setStalled(true);
            }
            parts.gleaning.checkRunning();
            if (result == WriteResult.FULL) {
                LockSupport.parkNanos(PAUSE_NS);
            } else {
                back.room()
                        .thenApply(_ -> true)
                        .toCompletableFuture()
                        .completeOnTimeout(false, PATIENCE_NS, TimeUnit.NANOSECONDS)
                        .join();
            }
        }
        setStalled(false);
    }

    private void setStalled(boolean now) {
        if (stalled != now) {
            stalled = now;
            parts.gleaning.noteStall(now);
        }
    }

    private WriteResult tryApply(BulletTable table, long reference) {
        reader.enter();
        back.enter();
        try {
            long entry = entryOf(table, reference);
            if (entry == 0) {
                collapsed++;
                return WriteResult.APPLIED;
            }
            WriteResult result = WriteResult.APPLIED;
            if (Entries.read(entry, record)) {
                result = back.putReserved(table.back, key, record);
            } else {
                metTombstones = true;
                back.remove(table.back, key);
            }
            gleaned += result == WriteResult.APPLIED ? 1 : 0;
            return result;
        } finally {
            back.exit();
            reader.exit();
        }
    }

    /** The key's entry if it names this record, or zero. The lock shows a successor only once that is published. */
    private long entryOf(BulletTable table, long reference) {
        long state = table.slots.state(key.slot());
        if (state == 0) {
            return 0;
        }
        Slots.lock(state);
        long entry = lockedEntryOf(table, reference);
        Slots.unlock(state);
        return entry;
    }

    private long lockedEntryOf(BulletTable table, long reference) {
        long entry = table.index.find(key);
        return entry != 0 && Entries.record(entry) == reference ? entry : 0;
    }

    /** Logs a put anew that the back cannot take now, so that the epoch can end and removals can make room for it. */
    private boolean carry(BulletTable table, long reference) {
        Log log = parts.logs.forDrops();
        log.lock.lock();
        reader.enter();
        long state = table.slots.state(key.slot());
        try {
            if (state == 0) {
                return true;
            }
            Slots.lock(state);
            long entry = lockedEntryOf(table, reference);
            boolean done = entry == 0 || (Entries.read(entry, record) && relog(table, entry, log));
            Slots.unlock(state);
            return done;
        } finally {
            reader.exit();
            log.lock.unlock();
        }
    }

    private boolean relog(BulletTable table, long entry, Log log) {
        if (!parts.logs.reserve(log, LogRecords.bytes(key.length(), record.valueLength()), Logs.Need.URGENT)) {
            return false;
        }
        long prev = Entries.record(entry);
        Entries.setRecord(
                entry, LogRecords.append(log, LogRecords.PUT, table.id, key, record, prev, parts.drops.era()));
        parts.logs.publish(log);
        carriedBytes += parts.space.chargeOf(key.length(), record.valueLength());
        parts.counters.carried.increment();
        return true;
    }

    private void bury(Log log, long at) {
        BulletTable table = LogRecords.opcode(log, at) == LogRecords.REMOVE ? bind(log, at) : null;
        if (table == null) {
            return;
        }
        reader.enter();
        long state = table.slots.state(key.slot());
        if (state != 0) {
            Slots.lock(state);
            if (lockedEntryOf(table, log.reference(at)) != 0) {
                parts.front.retire(table.index.remove(key));
            }
            Slots.unlock(state);
        }
        reader.exit();
    }

    /** Reads the key of a put or removal in this gleaner's share, and returns its table if that still exists. */
    private @Nullable BulletTable bind(Log log, long at) {
        parts.gleaning.checkRunning();
        if (LogRecords.opcode(log, at) > LogRecords.REMOVE || LogRecords.slot(log, at) % shares != share) {
            return null;
        }
        long id = LogRecords.table(log, at);
        if (lastTable == null || lastTable.id != id) {
            lastTable = parts.tables.get(id);
        }
        LogRecords.readKey(log, at, buffer, key);
        return lastTable;
    }
}
