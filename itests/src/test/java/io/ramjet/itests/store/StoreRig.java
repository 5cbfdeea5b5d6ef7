package io.ramjet.itests.store;

import io.ramjet.api.Durability;
import io.ramjet.backup.Disk;
import io.ramjet.backup.JournalFolders;
import io.ramjet.cluster.LoneNode;
import io.ramjet.coordinator.ClusterState;
import io.ramjet.dispatch.inline.InlineProvider;
import io.ramjet.engine.log.LogEngineProvider;
import io.ramjet.master.MasterConfig;
import io.ramjet.replication.scatter.ScatterProvider;
import io.ramjet.spi.Clock;
import io.ramjet.spi.engine.EngineProvider;
import io.ramjet.spi.store.Catalog;
import io.ramjet.spi.store.Store;
import io.ramjet.transport.tcp.TcpProvider;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.atomic.AtomicLong;

/** A lone node with the real engine and journal, on a simulated disk and a wall clock that moves only when told. */
final class StoreRig implements AutoCloseable {
    static final int SEGMENT_BYTES = 32 << 10;

    private final Durability durability;
    private final LoneNode.Plugins plugins;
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

    private final List<Caller> callers = new ArrayList<>();
    private ClusterState state = ClusterState.EMPTY;
    private LoneNode node;
    private SimulatedDisk disk = new SimulatedDisk();
    private long memoryBytes;
    private Store master;

    StoreRig(Durability durability) {
        this(durability, 64 << 20);
    }

    StoreRig(Durability durability, long memoryBytes) {
        this(durability, memoryBytes, new LogEngineProvider());
    }

    /** The engine has the name of the usual one. */
    StoreRig(Durability durability, long memoryBytes, EngineProvider engine) {
        plugins = new LoneNode.Plugins(engine, new TcpProvider(), new InlineProvider(), new ScatterProvider());
        this.durability = durability;
        this.memoryBytes = memoryBytes;

        start();
    }

    Store master() {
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
        try {
            node = new LoneNode(
                    new MasterConfig("node", "log", durability, memoryBytes, 2, Path.of("unused"))
                            .withSegmentBytes(SEGMENT_BYTES)
                            .withExportBytes(1 << 20),
                    state,
                    new OneFolder(disk),
                    plugins,
                    clock);
            master = node.store();
        } catch (IOException e) {
            throw new UncheckedIOException(e.getMessage(), e);
        }
    }

    void stop() {
        callers.forEach(Caller::close);
        callers.clear();
        if (master != null) {
            node.close();
            state = node.state();
            master = null;
        }
    }

    @Override
    public void close() {
        stop();
    }

    /** A lone node has one journal, for good. */
    private record OneFolder(Disk disk) implements JournalFolders {
        @Override
        public List<Long> journals() {
            return List.of();
        }

        @Override
        public Disk open(long journalId) {
            return disk;
        }

        @Override
        public void remove(long journalId) {
            throw new AssertionError("the journal was removed");
        }

        @Override
        public long bootId() {
            return disk.bootId();
        }
    }
}
