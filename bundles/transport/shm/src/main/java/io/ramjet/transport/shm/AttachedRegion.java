package io.ramjet.transport.shm;

import io.ramjet.memory.Memory;
import io.ramjet.memory.Pages;
import io.ramjet.spi.transport.RemoteRegion;
import io.ramjet.transport.shm.Counters.Count;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.VarHandle;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.function.BooleanSupplier;

/** A peer's region, mapped read-only. The kernel lets only the peer's own user open it. */
final class AttachedRegion implements RemoteRegion {
    // Closing it waits out the threads that are reading, and makes later reads throw.
    private final Arena arena = Arena.ofShared();
    private final MemorySegment mapping;
    private final BooleanSupplier connected;
    private final Counters counters;
    private boolean closed;

    private AttachedRegion(long address, int bytes, BooleanSupplier connected, Counters counters) {
        this.connected = connected;
        this.counters = counters;
        mapping = MemorySegment.ofAddress(address)
                .reinterpret(bytes, arena, _ -> SealedFile.unmap(address, bytes))
                .asReadOnly();
        counters.increment(Count.REGIONS_ATTACHED);
    }

    static AttachedRegion open(int process, byte[] handle, int bytes, BooleanSupplier connected, Counters counters)
            throws IOException {
        RegionHandle region = RegionHandle.parse(handle);
        Path theirs = Path.of("/proc/" + process + "/fd/" + region.descriptor());
        // Checked before, so that nothing else is ever opened, and after, since the peer may close it in between.
        requireLabel(theirs, region);
        try (SealedFile file = SealedFile.open(theirs.toString())) {
            requireLabel(Path.of("/proc/self/fd/" + file.descriptor()), region);
            if (bytes < 1 || file.sureBytes() < bytes) {
                throw new IOException("it is not a sealed file of " + bytes + " bytes");
            }
            return new AttachedRegion(file.mapForReading(bytes), bytes, connected, counters);
        }
    }

    @Override
    public MemorySegment mapping() {
        return mapping;
    }

    @Override
    public void read(int offset, int length, Reader reader) {
        if (closed
                || !connected.getAsBoolean()
                || offset < 0
                || length < 0
                || length > Math.min(MAX_READ_BYTES, mapping.byteSize() - offset)) {
            reader.onFailure();
            return;
        }
        // A buffer for each read, since a reader may start the next one while it holds these bytes.
        long copy = Pages.allocate(length);
        try {
            VarHandle.acquireFence();
            Memory.copy(mapping.address() + offset, copy, length);
            VarHandle.acquireFence();
            reader.onRead(copy, length);
        } finally {
            Pages.free(copy);
        }
    }

    @Override
    public void close() {
        if (!closed) {
            closed = true;
            arena.close();
            counters.add(Count.REGIONS_ATTACHED, -1);
        }
    }

    private static void requireLabel(Path link, RegionHandle region) throws IOException {
        if (!Files.readSymbolicLink(link).toString().startsWith("/memfd:" + RegionHandle.label(region.identity()))) {
            throw new IOException("it is gone");
        }
    }
}
