package io.ramjet.engine.mica;

import io.ramjet.spi.Key;
import io.ramjet.spi.RecordView;
import io.ramjet.spi.RecordVisitor;
import io.ramjet.spi.engine.EngineSession;
import io.ramjet.spi.engine.EngineTable;
import io.ramjet.spi.engine.WriteBatch;
import io.ramjet.spi.engine.WriteResult;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.function.LongConsumer;

/** One thread's way into the engine. A write makes its own room, so none is ever told to retry. */
final class MicaSession implements EngineSession {
    private final Parts parts;
    private final Loans loans;
    private final Prefetcher prefetcher;
    private final RecordReader reader;
    private final SlotScanner scanner;
    private final BatchWriter batches;
    private final Evictor evictor;

    MicaSession(Parts parts) {
        this.parts = parts;
        loans = new Loans(parts.blobs);
        prefetcher = new Prefetcher(parts.buckets);
        reader = new RecordReader(parts, loans, prefetcher);
        scanner = new SlotScanner(parts, loans);
        batches = new BatchWriter(parts);
        evictor = new Evictor(parts);
    }

    @Override
    public void enter() {
        // A reader holds copies and pins, so there is nothing to announce.
    }

    @Override
    public void exit() {
        loans.recall();
    }

    @Override
    public void prefetch(EngineTable table, Key[] keys, int count) {
        prefetcher.prefetch((MicaTable) table, keys, count);
    }

    @Override
    public boolean get(EngineTable table, Key key, RecordView into) {
        return reader.read((MicaTable) table, key, into, true);
    }

    @Override
    public boolean peek(EngineTable table, Key key, RecordView into) {
        return reader.read((MicaTable) table, key, into, false);
    }

    @Override
    public void export(EngineTable table, Key key, RecordView into, RecordVisitor publisher, LongConsumer evictions) {
        MicaTable own = (MicaTable) table;
        if (!reader.read(own, key, into, true)) {
            return;
        }
        Partition partition = parts.partition(key.slot());
        partition.lock.lock();
        try {
            // Nothing but an eviction can have come between.
            if (partition.find(own, key) != 0) {
                own.reportEvictionsTo(evictions);
                publisher.visit(key, into);
            }
        } finally {
            partition.lock.unlock();
        }
    }

    @Override
    public WriteResult put(EngineTable table, Key key, RecordView record) {
        Partition partition = parts.partition(key.slot());
        for (int round = 0; ; round++) {
            partition.lock.lock();
            try {
                if (partition.put((MicaTable) table, key, record)) {
                    return WriteResult.APPLIED;
                }
            } finally {
                partition.lock.unlock();
            }
            if (!evictor.makeRoom(partition.charge(key, record), round)) {
                return WriteResult.FULL;
            }
        }
    }

    @Override
    public boolean remove(EngineTable table, Key key) {
        Partition partition = parts.partition(key.slot());
        partition.lock.lock();
        try {
            return partition.remove((MicaTable) table, key);
        } finally {
            partition.lock.unlock();
        }
    }

    @Override
    public WriteResult write(WriteBatch batch) {
        RecordView only = batch.size() == 1 ? batch.record(0) : null;
        if (only != null) {
            return put(batch.table(0), batch.key(0), only);
        }
        for (int round = 0; !batches.tryWrite(batch); round++) {
            if (!evictor.makeRoom(batches.neededBytes(batch), round)) {
                return WriteResult.FULL;
            }
        }
        return WriteResult.APPLIED;
    }

    @Override
    public CompletionStage<?> room() {
        return CompletableFuture.completedFuture(null);
    }

    @Override
    public long scan(EngineTable table, int slot, long fromPrefix, int limit, RecordVisitor visitor) {
        return scanner.scan((MicaTable) table, slot, fromPrefix, limit, visitor);
    }

    @Override
    public void close() {
        loans.close();
    }
}
