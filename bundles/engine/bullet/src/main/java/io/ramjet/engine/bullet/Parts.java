package io.ramjet.engine.bullet;

import io.ramjet.api.Limits;
import io.ramjet.api.RamjetException;
import io.ramjet.pmem.Region;
import io.ramjet.pmem.table.PersistentTables;
import io.ramjet.spi.engine.EngineContext;
import io.ramjet.spi.engine.KeyHasher;
import java.util.concurrent.ConcurrentNavigableMap;
import java.util.concurrent.ConcurrentSkipListMap;
import org.jspecify.annotations.Nullable;

/** The parts of one engine, which refer to each other through this. */
final class Parts implements AutoCloseable {
    final KeyHasher hasher;
    final Region region;
    final Logs logs;
    final PersistentTables back;
    final Space space;
    final Front front;
    final Drops drops;
    final Gleaning gleaning;
    final Evictor evictor;
    final Lull lull = new Lull();
    final Counters counters = new Counters();
    /** A destroyed table stays here until the gleaners have destroyed its container. */
    final ConcurrentNavigableMap<Long, BulletTable> tables = new ConcurrentSkipListMap<>();

    volatile @Nullable String fullCause;

    /** The logs are checked first, because opening the back may write to the region. */
    Parts(EngineContext context, Region region, long logBytes) {
        this.region = region;
        hasher = context.hasher();
        logs = new Logs(region, logBytes, this::wakeGleaning);
        back = PersistentTables.open(new RegionRest(region, logs.endOffset()), context, 0, "bullet.size");
        space = new Space(back);
        front = new Front(context, logs.bytes(), this::wakeEvictor);
        drops = new Drops(this);
        gleaning = new Gleaning(this, Math.max(1, context.threads() - 1));
        evictor = new Evictor(this);
    }

    /** The table with this id, which is opened if need be. */
    synchronized BulletTable table(long id) {
        BulletTable table = tables.get(id);
        if (table == null) {
            table = new BulletTable(this, id);
            space.addLive(table.memoryBytes(0, Limits.SLOTS - 1));
            tables.put(id, table);
        }
        return table;
    }

    /** Stops the threads, persists, and frees all but the region. */
    @Override
    public void close() {
        gleaning.close();
        evictor.close();
        try (front;
                back) {
            logs.persist();
        } catch (RamjetException failedDevice) {
            // Whoever needed these writes to last has heard of it from persist.
            fullCause = failedDevice.getMessage();
        }
    }

    private void wakeGleaning() {
        gleaning.wake();
    }

    private void wakeEvictor() {
        evictor.wake();
    }
}
