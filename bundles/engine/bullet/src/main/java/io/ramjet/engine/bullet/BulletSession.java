package io.ramjet.engine.bullet;

import io.ramjet.heap.RecordPrefetcher;
import io.ramjet.memory.Epochs;
import io.ramjet.spi.Key;
import io.ramjet.spi.RecordView;
import io.ramjet.spi.RecordVisitor;
import io.ramjet.spi.engine.EngineSession;
import io.ramjet.spi.engine.EngineTable;
import io.ramjet.spi.engine.WriteBatch;
import io.ramjet.spi.engine.WriteResult;
import java.util.concurrent.CompletionStage;

/** One thread's epoch, log and scratch space. A read that hits the front touches nothing else. */
final class BulletSession implements EngineSession {
    private final Evictor evictor;
    private final Epochs.Reader reader;
    private final BackReader back;
    private final Misses misses;
    private final Writer writer;
    private final SlotScanner scanner;
    private final RecordPrefetcher prefetcher = new RecordPrefetcher();
    private final OneChange change = new OneChange();
    private final RecordView scratch = new RecordView();
    private boolean marksUse;
    private boolean closed;

    BulletSession(Parts parts) {
        evictor = parts.evictor;
        reader = parts.front.epochs.register();
        back = new BackReader(parts.back);
        misses = new Misses(parts, back);
        writer = new Writer(parts, back);
        scanner = new SlotScanner(parts.hasher, back);
    }

    @Override
    public void enter() {
        reader.enter();
        marksUse = evictor.hasBegun();
    }

    @Override
    public void exit() {
        back.unpin();
        reader.exit();
    }

    @Override
    public void prefetch(EngineTable table, Key[] keys, int count) {
        prefetcher.prefetch(((BulletTable) table).index, keys, count);
    }

    @Override
    public boolean get(EngineTable table, Key key, RecordView into) {
        long entry = prefetcher.find(((BulletTable) table).index, Entries.FORMAT, key);
        if (entry == 0) {
            return misses.read((BulletTable) table, key, into, true);
        }
        if (marksUse) {
            Entries.markUsed(entry);
        }
        return Entries.read(entry, into);
    }

    @Override
    public boolean peek(EngineTable table, Key key, RecordView into) {
        long entry = prefetcher.find(((BulletTable) table).index, Entries.FORMAT, key);
        return entry == 0 ? misses.read((BulletTable) table, key, into, false) : Entries.read(entry, into);
    }

    @Override
    public WriteResult put(EngineTable table, Key key, RecordView record) {
        return writer.write(change.of(table, key, record));
    }

    @Override
    public boolean remove(EngineTable table, Key key) {
        boolean found = peek(table, key, scratch);
        if (found) {
            writer.removeNow(change.of(table, key, null));
        }
        return found;
    }

    @Override
    public WriteResult write(WriteBatch batch) {
        return writer.write(batch);
    }

    @Override
    public CompletionStage<?> room() {
        return writer.room();
    }

    @Override
    public long scan(EngineTable table, int slot, long fromPrefix, int limit, RecordVisitor visitor) {
        return scanner.scan((BulletTable) table, slot, fromPrefix, limit, visitor);
    }

    @Override
    public void close() {
        if (!closed) {
            closed = true;
            writer.close();
            back.close();
            reader.close();
        }
    }
}
