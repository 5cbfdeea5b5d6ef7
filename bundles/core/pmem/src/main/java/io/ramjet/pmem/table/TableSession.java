package io.ramjet.pmem.table;

import io.ramjet.memory.Epochs;
import io.ramjet.spi.Key;
import io.ramjet.spi.RecordView;
import io.ramjet.spi.RecordVisitor;
import io.ramjet.spi.engine.EngineSession;
import io.ramjet.spi.engine.EngineTable;
import io.ramjet.spi.engine.WriteBatch;
import io.ramjet.spi.engine.WriteResult;
import java.util.concurrent.CompletionStage;

/**
 * One thread's way into the {@link PersistentTables}, under the rules of {@link EngineSession}: every call is made
 * between {@link #enter} and {@link #exit}, none waits for a barrier, and removals always work. Its tables are those of
 * {@link PersistentTables#container}.
 *
 * <p>Beyond those rules, several threads may write one slot at once, and a drop may run beside writes. A scan that runs
 * beside writes to its slot still visits every key that nobody changes once. A call that meets damage throws
 * a {@link io.ramjet.api.RamjetException} that names the region.
 */
public final class TableSession implements EngineSession {
    /** For {@link #writeReserved}: the batch changes no word. */
    public static final int NO_WORD = -1;

    private final Parts parts;
    private final Epochs.Reader reader;
    private final Writer writer;
    private final Scanner scanner;
    private final OnePut onePut = new OnePut();

    TableSession(Parts parts) {
        this.parts = parts;
        reader = parts.epochs.register();
        writer = new Writer(parts);
        scanner = new Scanner(parts);
    }

    @Override
    public void enter() {
        reader.enter();
    }

    @Override
    public void exit() {
        reader.exit();
    }

    @Override
    public void prefetch(EngineTable table, Key[] keys, int count) {
        scanner.prefetch((Container) table, keys, count);
    }

    @Override
    public boolean get(EngineTable table, Key key, RecordView into) {
        return scanner.get((Container) table, key, into, true);
    }

    @Override
    public boolean peek(EngineTable table, Key key, RecordView into) {
        return scanner.get((Container) table, key, into, false);
    }

    @Override
    public WriteResult put(EngineTable table, Key key, RecordView record) {
        return writer.write(onePut.of(table, key, record), false, NO_WORD, 0);
    }

    @Override
    public boolean remove(EngineTable table, Key key) {
        return writer.remove((Container) table, key);
    }

    @Override
    public WriteResult write(WriteBatch batch) {
        return writer.write(batch, false, NO_WORD, 0);
    }

    /**
     * What a put would be charged now if the key were new: the record, and its slot and container if they are empty.
     */
    public long chargeOf(EngineTable table, Key key, int valueLength) {
        return parts.account.chargeOf(Records.bytes(key.length(), valueLength))
                + ((Container) table).openingCharge(key.slot());
    }

    /**
     * As {@link #put}, for a record whose charge was reserved, or that is replayed after a restart. It is not held to
     * the limit, and leaves the reservation to the caller. It may answer {@code RETRY}. It answers {@code FULL} only if
     * the device has failed, or compaction could not clear a stretch for a value of many pages.
     */
    public WriteResult putReserved(EngineTable table, Key key, RecordView record) {
        return writer.write(onePut.of(table, key, record), true, NO_WORD, 0);
    }

    /**
     * As {@link #putReserved} for a batch of at most {@link #maxBatchSize} changes, which also sets one of the owner's
     * words, or {@link #NO_WORD}, in the same transaction.
     */
    public WriteResult writeReserved(WriteBatch batch, int word, long value) {
        return writer.write(batch, true, word, value);
    }

    /**
     * The most changes that the log is sure to hold in one transaction. A longer batch with a put is refused; a longer
     * one of removals takes several transactions, and is still whole or absent after a crash.
     */
    public int maxBatchSize() {
        return writer.maxBatchSize();
    }

    @Override
    public CompletionStage<?> room() {
        return parts.room.stage();
    }

    @Override
    public long scan(EngineTable table, int slot, long fromPrefix, int limit, RecordVisitor visitor) {
        return scanner.scan((Container) table, slot, fromPrefix, limit, visitor);
    }

    @Override
    public void close() {
        writer.close();
        reader.close();
    }
}
