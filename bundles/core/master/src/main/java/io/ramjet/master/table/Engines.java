package io.ramjet.master.table;

import io.ramjet.api.ErrorCode;
import io.ramjet.api.RamjetException;
import io.ramjet.coordinator.Home;
import io.ramjet.coordinator.Names;
import io.ramjet.spi.engine.Engine;
import io.ramjet.spi.engine.EngineContext;
import io.ramjet.spi.engine.EngineProvider;
import io.ramjet.spi.engine.EngineTable;
import io.ramjet.spi.engine.MemoryBudget;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentSkipListMap;

/** The node's engines, each started when a table first needs it. They share one memory budget. */
public final class Engines implements AutoCloseable {
    private final List<EngineProvider> providers;
    private final EngineContext context;
    private final String node;
    private final Map<String, Engine> running = new ConcurrentSkipListMap<>();
    private final Object starting = new Object();
    private final Map<String, Set<Long>> unclaimed = new TreeMap<>();

    public Engines(List<EngineProvider> providers, EngineContext context, String node) {
        this.node = node;
        this.providers = List.copyOf(providers);
        this.context = context;
    }

    /** The provider of this name. */
    public EngineProvider require(String name) {
        List<String> names = providers.stream().map(EngineProvider::name).toList();
        if (!names.contains(name)) {
            throw new RamjetException(
                    ErrorCode.INVALID_ARGUMENT,
                    "there is no engine " + Names.quote(name) + "; use "
                            + String.join(", ", names.stream().sorted().toList()));
        }
        return providers.get(names.indexOf(name));
    }

    public MemoryBudget memory() {
        return context.memory();
    }

    public boolean isRunning(String name) {
        return running.containsKey(name);
    }

    /** The running engine of this name. Starting one may block. */
    public Engine get(String name) {
        Engine engine = running.get(name);
        return engine != null ? engine : start(name);
    }

    /**
     * Starts an engine for a table. It may block.
     *
     * @throws RamjetException with {@code INVALID_ARGUMENT} and the cause, if this node cannot hold the table in it
     */
    public void startFor(String table, String name, boolean mayEvict) {
        String refusal = "node " + node + " cannot start " + name + " for table " + table + ": ";
        try {
            if (mayEvict || !require(name).traits().evicts()) {
                get(name);
                return;
            }
        } catch (RuntimeException e) {
            throw new RamjetException(ErrorCode.INVALID_ARGUMENT, refusal + e.getMessage(), e);
        }
        throw new RamjetException(
                ErrorCode.INVALID_ARGUMENT,
                refusal + "the table is a store, and this node's settings make " + name
                        + " a cache, which would drop records; set it to be a store");
    }

    public Housing house(Home home) {
        return new Housing(home, get(home.engine()), id -> claim(home.engine(), id));
    }

    /** Opens the tables that durable engines have found, and that no housing has claimed. */
    public synchronized List<EngineTable> takeStrays() {
        List<EngineTable> strays = new ArrayList<>();
        unclaimed.forEach((name, ids) -> ids.forEach(id -> strays.add(get(name).createTable(id))));
        unclaimed.clear();
        return strays;
    }

    /** Returns when all changes so far to durable engines are durable. */
    public void persist() {
        running.values().forEach(Engine::persist);
    }

    /** What each running engine says is in force, by its name. */
    public Map<String, Map<String, String>> facts() {
        Map<String, Map<String, String>> all = new TreeMap<>();
        running.forEach((name, engine) -> all.put(name, engine.facts()));
        return all;
    }

    /** Every running engine's counters, each under its engine's name. */
    public Map<String, Long> statistics() {
        Map<String, Long> all = new TreeMap<>();
        running.forEach((name, engine) -> engine.statistics().forEach((key, n) -> all.put(name + "_" + key, n)));
        return all;
    }

    @Override
    public synchronized void close() {
        running.values().forEach(Engine::close);
        running.clear();
    }

    // Under a lock of its own, because the loop needs this object's, and must not wait for a disk.
    private Engine start(String name) {
        synchronized (starting) {
            Engine engine = running.get(name);
            if (engine == null) {
                EngineProvider provider = require(name);
                if (!provider.traits().concurrent()) {
                    throw new RamjetException(
                            ErrorCode.INVALID_ARGUMENT,
                            name + " is not concurrent, but checkpoints and moves read every slot from other threads");
                }
                engine = provider.start(context);
                publish(name, engine);
            }
            return engine;
        }
    }

    private synchronized void publish(String name, Engine engine) {
        unclaimed.put(name, new HashSet<>(engine.inheritedTables()));
        running.put(name, engine);
    }

    private synchronized boolean claim(String name, long id) {
        Set<Long> ids = unclaimed.get(name);
        return ids != null && ids.remove(id);
    }
}
