package io.ramjet.engine.log;

import io.ramjet.memory.Epochs;
import io.ramjet.spi.Key;
import io.ramjet.spi.RecordView;
import io.ramjet.spi.RecordVisitor;
import io.ramjet.spi.engine.EngineSession;
import io.ramjet.spi.engine.EngineTable;
import io.ramjet.spi.engine.WriteBatch;
import io.ramjet.spi.engine.WriteResult;
import java.util.concurrent.CompletionStage;

/** One thread's epoch, head and scratch space. */
final class LogSession implements EngineSession {
    private final Room room;
    private final SlotIndex index;
    private final Epochs.Reader reader;
    private final RecordWriter writer;
    private final BatchWriter batchWriter;
    private final Prefetcher prefetcher;
    private final SlotScanner scanner;

    LogSession(Log log) {
        room = log.room;
        index = log.index;
        reader = log.epochs.register();
        writer = new RecordWriter(log);
        batchWriter = new BatchWriter(log, writer);
        prefetcher = new Prefetcher(index);
        scanner = new SlotScanner(log);
    }

    @Override
    public void enter() {
        reader.enter();
    }

    @Override
    public void exit() {
        writer.rest();
        reader.exit();
    }

    @Override
    public void prefetch(EngineTable table, Key[] keys, int count) {
        prefetcher.prefetch((LogTable) table, keys, count);
    }

    @Override
    public boolean get(EngineTable table, Key key, RecordView into) {
        long slot = ((LogTable) table).slot(key.slot());
        long record = slot == 0 ? 0 : index.find(slot, key);
        if (record == 0) {
            return false;
        }
        Records.read(record, into);
        return true;
    }

    @Override
    public WriteResult put(EngineTable table, Key key, RecordView record) {
        return writer.put((LogTable) table, key, record);
    }

    @Override
    public boolean remove(EngineTable table, Key key) {
        return writer.remove((LogTable) table, key);
    }

    @Override
    public WriteResult write(WriteBatch batch) {
        return batchWriter.write(batch);
    }

    @Override
    public CompletionStage<?> room() {
        return room.stage();
    }

    @Override
    public long scan(EngineTable table, int slot, long fromPrefix, int limit, RecordVisitor visitor) {
        return scanner.scan((LogTable) table, slot, fromPrefix, limit, visitor);
    }

    @Override
    public void close() {
        writer.close();
        reader.close();
    }
}
