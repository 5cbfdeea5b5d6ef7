package io.ramjet.itests.store;

import io.ramjet.api.Durability;
import io.ramjet.backup.LocalReplicator;
import io.ramjet.coordinator.ClusterState;
import io.ramjet.coordinator.Command;
import io.ramjet.coordinator.MemoryCoordinator;
import io.ramjet.dispatch.inline.InlineProvider;
import io.ramjet.engine.log.LogEngineProvider;
import io.ramjet.master.Master;
import io.ramjet.master.MasterConfig;
import io.ramjet.spi.Clock;
import io.ramjet.spi.dispatch.Dispatch;
import io.ramjet.spi.replication.ReplicationProvider;
import io.ramjet.spi.replication.Replicator;
import io.ramjet.spi.store.Catalog;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.atomic.AtomicLong;

/** A master with the real engine and journal, on a simulated disk and a wall clock that moves only when told. */
final class StoreRig implements AutoCloseable {
    static final int SEGMENT_BYTES = 32 << 10;
    private static final String NODE = "node";

    private final Durability durability;
    private final AtomicLong wallMs = new AtomicLong(1_000_000);
    private final Clock clock = new Clock() {
        @Override
        public long wallMs() {
            return wallMs.get();
        }

        @Override
        public long monotonicNs() {
            return System.nanoTime();
        }
    };
    private final Dispatch dispatch = new InlineProvider().start(2, clock);
    private final List<Caller> callers = new ArrayList<>();
    private MemoryCoordinator coordinator = new MemoryCoordinator(ClusterState.EMPTY);
    private SimulatedDisk disk = new SimulatedDisk();
    private long memoryBytes;
    private Master master;

    StoreRig(Durability durability) {
        this(durability, 64 << 20);
    }

    StoreRig(Durability durability, long memoryBytes) {
        this.durability = durability;
        this.memoryBytes = memoryBytes;
        coordinator.submit(new Command.Found(1, 42)).join();
        start();
    }

    Master master() {
        return master;
    }

    Catalog catalog() {
        return master.catalog();
    }

    SimulatedDisk disk() {
        return disk;
    }

    long nowMs() {
        return wallMs.get();
    }

    void advance(long ms) {
        wallMs.addAndGet(ms);
    }

    long figure(String name) {
        return master.statistics().get(name);
    }

    void setMemory(long bytes) {
        memoryBytes = bytes;
    }

    /** A caller of the default table, which lasts until the master stops. */
    Caller caller() {
        return caller(Catalog.DEFAULT_TABLE);
    }

    Caller caller(String table) {
        callers.add(new Caller(master, table));
        return callers.getLast();
    }

    /** Takes the disk from the running master, which acknowledges nothing more. */
    void cutPower(Random random) {
        disk = disk.cutPower(random);
    }

    void killProcess() {
        disk = disk.killProcess();
    }

    /** Stops the master, cleanly unless its disk was taken, and starts another. */
    void restart() {
        stop();
        start();
    }

    void restartAfterPowerCut() {
        cutPower(new Random(1));
        restart();
    }

    void start() {
        coordinator = new MemoryCoordinator(coordinator.state());
        coordinator.submit(new Command.Enlist(NODE)).join();
        MasterConfig config =
                new MasterConfig(NODE, Path.of("unused"), "log", durability, memoryBytes, 2, SEGMENT_BYTES);
        try {
            master =
                    Master.start(config, coordinator, List.of(new LogEngineProvider()), replication(), dispatch, clock);
        } catch (IOException e) {
            throw new UncheckedIOException(e.getMessage(), e);
        }
    }

    void stop() {
        callers.forEach(Caller::close);
        callers.clear();
        if (master != null) {
            master.close();
            master = null;
        }
    }

    @Override
    public void close() {
        stop();
        dispatch.close();
    }

    private ReplicationProvider replication() {
        return new ReplicationProvider() {
            @Override
            public String name() {
                return "local";
            }

            @Override
            public Replicator open(Path dataFolder, Clock time) {
                return new LocalReplicator(disk, time);
            }
        };
    }
}
