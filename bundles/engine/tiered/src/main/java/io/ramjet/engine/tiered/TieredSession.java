package io.ramjet.engine.tiered;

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

/** One thread's way in. Nothing here touches the disk, or takes a lock that is held while another thread does. */
final class TieredSession implements EngineSession {
    private final Tiers tiers;
    private final Epochs.Reader reader;
    private final RecordPrefetcher prefetcher = new RecordPrefetcher(Entries.HEADER_BYTES);
    private final Misses misses;
    private final SlotScanner scanner;
    private final RecordWriter writer;

    TieredSession(Tiers tiers, Fetcher fetcher) {
        this.tiers = tiers;
        reader = tiers.epochs.register();
        misses = new Misses(tiers, fetcher);
        scanner = new SlotScanner(tiers, fetcher);
        writer = new RecordWriter(tiers);
    }

    @Override
    public void enter() {
        reader.enter();
    }

    @Override
    public void exit() {
        try {
            misses.exit();
        } finally {
            reader.exit();
        }
    }

    @Override
    public void prefetch(EngineTable table, Key[] keys, int count) {
        TieredTable tiered = (TieredTable) table;
        prefetcher.prefetch(tiered.index, keys, count);
        for (int i = 0; count > 1 && i < count && tiers.log.fileBytes() > 0; i++) {
            long entry = tiered.index.find(keys[i]);
            if (entry != 0 && Places.isCold(entry)) {
                misses.expect(tiered.home(keys[i].slot()), entry);
            }
        }
    }

    @Override
    public boolean get(EngineTable table, Key key, RecordView into) {
        TieredTable tiered = (TieredTable) table;
        while (true) {
            long entry = tiered.index.find(key);
            if (entry == 0 || Entries.isFixed(entry)) {
                misses.note(into, 0, false);
                return show(entry, into);
            }
            long hot = Places.hot(entry);
            if (Places.record(hot) != 0) {
                Places.use(entry, hot);
                misses.note(into, entry, Places.isAwaited(hot));
                Entries.show(entry, Places.value(hot), into);
                return true;
            }
            if (!Places.isDead(hot)) {
                throw misses.miss(into, tiered.home(key.slot()), entry);
            }
        }
    }

    @Override
    public boolean peek(EngineTable table, Key key, RecordView into) {
        return show(((TieredTable) table).index.find(key), into);
    }

    @Override
    public WriteResult put(EngineTable table, Key key, RecordView record) {
        return writer.put(table, key, record);
    }

    @Override
    public boolean remove(EngineTable table, Key key) {
        long entry = ((TieredTable) table).index.remove(key);
        if (entry != 0) {
            tiers.discard(entry);
        }
        return entry != 0;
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
        return scanner.scan((TieredTable) table, slot, fromPrefix, limit, visitor);
    }

    @Override
    public void close() {
        reader.close();
    }

    private static boolean show(long entry, RecordView into) {
        if (entry != 0) {
            Entries.show(entry, Entries.residentValue(entry), into);
        }
        return entry != 0;
    }
}
