package io.ramjet.itests.sim.world;

import io.ramjet.itests.sim.Plot;
import io.ramjet.spi.transport.ExportedRegion;
import io.ramjet.spi.transport.RegionExporter;
import io.ramjet.spi.transport.RemoteRegion;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/**
 * The memory that one process exports. A mapping outlives the process with its last contents, whatever is cut. A fetch
 * takes its bytes in two pieces, in either order and some time apart, and works while the process is paused.
 */
final class SimulatedRegions implements RegionExporter {
    private final Network network;
    private final World world;
    private final SimulatedProcess process;
    private final List<Region> regions = new ArrayList<>();

    SimulatedRegions(Network network, SimulatedProcess process) {
        this.network = network;
        this.process = process;
        world = network.world;
    }

    @Override
    public ExportedRegion export(int bytes) {
        regions.add(new Region(bytes));
        return regions.getLast();
    }

    @Override
    public boolean isOpen() {
        return true;
    }

    RemoteRegion attach(byte[] handle, SimulatedTransport reader) {
        return regions.stream()
                .filter(region -> Arrays.equals(region.handle, handle))
                .findFirst()
                .map(region -> new View(region, reader))
                .orElse(null);
    }

    private final class Region implements ExportedRegion {
        final MemorySegment memory;
        final byte[] handle =
                ByteBuffer.allocate(Long.BYTES).putLong(world.random.nextLong()).array();
        private byte[] atDeath;

        Region(int bytes) {
            memory = Arena.ofAuto().allocate(bytes, 64);
            process.atEnd(() -> atDeath = memory.toArray(ValueLayout.JAVA_BYTE));
        }

        @Override
        public long address() {
            return memory.address();
        }

        @Override
        public byte[] handle() {
            return handle;
        }

        // The simulator closes a dead process's master to free its memory, which must withdraw nothing.
        @Override
        public void close() {
            if (atDeath != null) {
                memory.copyFrom(MemorySegment.ofArray(atDeath));
            }
        }
    }

    private final class View implements RemoteRegion {
        private final Region region;
        private final SimulatedTransport reader;
        private final List<Reader> waiting = new ArrayList<>();

        View(Region region, SimulatedTransport reader) {
            this.region = region;
            this.reader = reader;
        }

        @Override
        public MemorySegment mapping() {
            return world.reach == Plot.Reach.MAPPED ? region.memory.asReadOnly() : null;
        }

        @Override
        public void read(int offset, int length, Reader done) {
            waiting.add(done);
            byte[] bytes = new byte[length];
            int cut = Long.BYTES * world.random.nextInt(1, length / Long.BYTES);
            Runnable head = () -> take(offset, bytes, 0, cut);
            Runnable rest = () -> take(offset, bytes, cut, length);
            boolean headFirst = world.chance(0.5);
            Machine near = reader.process.machine;
            network.post(near, process.machine, Incarnation.NATIVE_PORT, () -> {
                (headFirst ? head : rest).run();
                world.after(network.latency(), () -> {
                    (headFirst ? rest : head).run();
                    if (process.isAlive()) {
                        network.post(process.machine, near, Incarnation.NATIVE_PORT, () -> deliver(bytes, done));
                    }
                });
            });
        }

        @Override
        public void close() {
            List<Reader> failed = List.copyOf(waiting);
            waiting.clear();
            failed.forEach(Reader::onFailure);
        }

        private void take(int offset, byte[] into, int from, int to) {
            MemorySegment.copy(region.memory, ValueLayout.JAVA_BYTE, offset + from, into, from, to - from);
        }

        private void deliver(byte[] bytes, Reader done) {
            reader.loop.execute(() -> {
                if (waiting.remove(done)) {
                    network.deliver(bytes, done::onRead);
                }
            });
        }
    }
}
