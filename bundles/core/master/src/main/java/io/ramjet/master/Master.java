package io.ramjet.master;

import io.ramjet.api.Limits;
import io.ramjet.coordinator.Coordinator;
import io.ramjet.master.journal.Journal;
import io.ramjet.master.journal.JournalEnd;
import io.ramjet.master.recovery.Replay;
import io.ramjet.master.session.MasterSession;
import io.ramjet.master.session.Parts;
import io.ramjet.master.table.Engines;
import io.ramjet.master.table.KeyBinder;
import io.ramjet.master.table.SlotLocks;
import io.ramjet.master.table.Tables;
import io.ramjet.master.table.Versions;
import io.ramjet.master.upkeep.Upkeep;
import io.ramjet.spi.Clock;
import io.ramjet.spi.dispatch.Dispatch;
import io.ramjet.spi.engine.EngineContext;
import io.ramjet.spi.engine.EngineProvider;
import io.ramjet.spi.engine.MemoryBudget;
import io.ramjet.spi.replication.ReplicationProvider;
import io.ramjet.spi.replication.Replicator;
import io.ramjet.spi.store.Catalog;
import io.ramjet.spi.store.CommitListener;
import io.ramjet.spi.store.ReplyGate;
import io.ramjet.spi.store.SlotState;
import io.ramjet.spi.store.Store;
import io.ramjet.spi.store.StoreSession;
import io.ramjet.spi.store.Subscription;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.LongAdder;

/** A node's store: the tables, the journal behind them, and the upkeep of both. */
public final class Master implements Store, AutoCloseable {
    private static final long VERSIONS_PER_GRANT = 1L << 32;
    private static final int FIRST_OPEN_STATE_ID = 16;

    private final Engines engines;
    private final Parts parts;
    private final Upkeep upkeep;
    private final Catalog catalog;
    private final Subscription following;
    private final Map<Integer, SlotState> states = new ConcurrentHashMap<>();

    private Master(
            MasterConfig config,
            Coordinator coordinator,
            Engines engines,
            Tables tables,
            Parts parts,
            Dispatch dispatch) {
        this.engines = engines;
        this.parts = parts;
        this.upkeep = new Upkeep(tables, parts, config.segmentBytes(), dispatch);
        this.catalog = new MasterCatalog(config, coordinator, tables, engines, parts.journal(), upkeep);
        this.following = coordinator.watch(state -> upkeep.free(tables.update(state)));
    }

    /**
     * Replays the node's journal, or creates it, and returns ready to serve. The node has enlisted.
     *
     * @throws IOException if the journal is damaged, incomplete or too new; nothing has then been changed
     * @throws RamjetException if its records do not fit in memory, or an engine is missing
     */
    public static Master start(
            MasterConfig config,
            Coordinator coordinator,
            List<EngineProvider> engineProviders,
            ReplicationProvider replication,
            Dispatch dispatch,
            Clock clock)
            throws IOException {
        KeyBinder binder = new KeyBinder(coordinator.state().hashSeed());
        MemoryBudget memory = new MemoryBudget(config.memoryBytes());
        Engines engines = new Engines(engineProviders, new EngineContext(memory, binder, config.threads()));
        engines.require(config.engine());
        Replicator replicator = replication.open(config.dataFolder(), clock);
        try {
            long journalId = Startup.journalId(config.node(), coordinator, replicator);
            Startup.ensureDefaultTable(config, coordinator);
            Versions versions = new Versions(coordinator, VERSIONS_PER_GRANT);
            Startup.await(versions.renew());
            Tables tables = new Tables(engines);
            tables.update(coordinator.state());
            JournalEnd end = Replay.run(journalId, replicator, tables, binder, config.threads());
            Journal journal = Journal.resume(journalId, replicator, config.segmentBytes(), end);
            Parts parts = new Parts(
                    binder,
                    new SlotLocks(),
                    versions,
                    journal,
                    memory,
                    new CopyOnWriteArrayList<>(),
                    new LongAdder(),
                    clock);
            return new Master(config, coordinator, engines, tables, parts, dispatch);
        } catch (IOException | RuntimeException e) {
            replicator.close();
            engines.close();
            throw e;
        }
    }

    @Override
    public Catalog catalog() {
        return catalog;
    }

    @Override
    public StoreSession openSession() {
        return new MasterSession(parts);
    }

    @Override
    public ReplyGate gate() {
        return parts.journal().watermarks();
    }

    @Override
    public SlotState registerState(int id, String name) {
        if (id < FIRST_OPEN_STATE_ID || id > 255) {
            throw new IllegalArgumentException("the id of per-slot state is from 16 to 255, not " + id);
        }
        SlotState state = states.computeIfAbsent(id, unused -> new SlotState(id, name));
        if (!state.name().equals(name)) {
            throw new IllegalArgumentException("per-slot state " + id + " is taken by " + state.name());
        }
        return state;
    }

    @Override
    public Subscription follow(CommitListener listener) {
        parts.listeners().add(listener);
        // A write that chose the straight path before this is over by the time that its slot is seen unlocked.
        for (int slot = 0; slot < Limits.SLOTS; slot++) {
            parts.locks().awaitUnlocked(slot);
        }
        return () -> parts.listeners().remove(listener);
    }

    @Override
    public Map<String, Long> statistics() {
        Map<String, Long> figures = new TreeMap<>(engines.statistics());
        figures.put("memory_used_bytes", parts.memory().usedBytes());
        figures.put("memory_limit_bytes", parts.memory().limitBytes());
        figures.put("journal_bytes", parts.journal().bytes());
        figures.put("checkpoints", upkeep.checkpoints());
        figures.put("expired_records", parts.expired().sum());
        return figures;
    }

    @Override
    public CompletableFuture<Void> checkpoint() {
        return upkeep.checkpoint();
    }

    /** Makes the journal durable and frees all memory. Every session is closed by then. */
    @Override
    public void close() {
        following.close();
        upkeep.close();
        parts.journal().close();
        engines.close();
    }
}
