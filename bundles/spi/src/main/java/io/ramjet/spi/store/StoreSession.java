package io.ramjet.spi.store;

import io.ramjet.api.RamjetException;
import io.ramjet.spi.Key;
import io.ramjet.spi.RecordView;
import io.ramjet.spi.RecordVisitor;
import java.util.concurrent.CompletionStage;

/**
 * One thread's way into the store. Calls come in batches, between {@link #begin} and {@link #end}; the values that
 * reads point at hold until the end. No call blocks, and {@link #get} and {@link #put} allocate nothing.
 */
public interface StoreSession extends AutoCloseable {
    /** The cursor that starts a scan, and that says that it is over. */
    long SCAN_START = 0;

    void begin();

    /** Returns the ticket that must pass the {@link ReplyGate} before any reply of the batch leaves. */
    long end();

    /** The batch's time, by which expiries are judged. */
    long nowMs();

    /** Points the key at the bytes, and computes its slot and hash. */
    void bind(Key key, long address, int length);

    /** Warms the processor's cache for the first {@code count} keys. */
    void prefetch(Table table, Key[] keys, int count);

    /** Reads without a lock. */
    Outcome get(Table table, Key key, RecordView into);

    /** Writes without reading, and leaves the new version in the record. */
    Outcome put(Table table, Key key, RecordView record);

    /** Runs the operation under the locks of its keys, and commits what it staged as one journal entry. */
    Outcome execute(Operation operation);

    /**
     * Visits about {@code limit} live records in (slot, hash prefix) order, and leaves the place to go on in
     * {@link #cursor}. A record that stays for a whole scan is visited once. Cursors are below 2^46, and any such
     * number is one. With any outcome but {@link Outcome#DONE}, nothing was visited.
     */
    Outcome scan(Table table, long cursor, int limit, RecordVisitor visitor);

    /** Where the last scan goes on, or {@link #SCAN_START} if it is over. */
    long cursor();

    /** The table's records, with expired ones that are not yet swept. */
    long count(Table table);

    /** After {@link Outcome#PENDING}: completes when the call is worth making again. */
    CompletionStage<?> pending();

    /** After {@link Outcome#REFUSED}: the cause. */
    RamjetException refusal();

    @Override
    void close();
}
