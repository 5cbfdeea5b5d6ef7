package io.ramjet.transport.shm;

import io.ramjet.api.ErrorCode;
import io.ramjet.api.RamjetException;
import io.ramjet.spi.transport.ExportedRegion;
import io.ramjet.spi.transport.RegionExporter;
import io.ramjet.transport.shm.Counters.Count;
import java.io.IOException;
import java.util.UUID;
import java.util.concurrent.atomic.AtomicBoolean;

/** Makes regions for one-sided reads. Each is a sealed file that only this process's one mapping can write. */
final class Exporter implements RegionExporter {
    private final Counters counters;
    private volatile boolean open = true;

    Exporter(Counters counters) {
        this.counters = counters;
    }

    @Override
    public ExportedRegion export(int bytes) {
        if (bytes < 1) {
            throw new IllegalArgumentException("a region has at least one byte, not " + bytes);
        }
        UUID identity = UUID.randomUUID();
        SealedFile file = null;
        long address = 0;
        try {
            file = SealedFile.create(RegionHandle.label(identity), bytes);
            address = file.mapForWriting(bytes);
            file.forbidOtherWriters();
            counters.increment(Count.REGIONS_EXPORTED);
            return new Region(file, identity, address, bytes);
        } catch (IOException e) {
            if (address != 0) {
                SealedFile.unmap(address, bytes);
            }
            if (file != null) {
                file.close();
            }
            counters.increment(Count.DROPPED_NO_MEMORY);
            throw new RamjetException(
                    ErrorCode.OUT_OF_MEMORY,
                    "cannot export " + bytes + " bytes of shared memory (" + e.getMessage()
                            + "); it needs Linux 5.1, that much free memory, and room under ulimit -n and -f",
                    e);
        }
    }

    @Override
    public boolean isOpen() {
        return open;
    }

    void close() {
        open = false;
    }

    private final class Region implements ExportedRegion {
        private final AtomicBoolean closed = new AtomicBoolean();
        private final SealedFile file;
        private final UUID identity;
        private final long address;
        private final int bytes;

        Region(SealedFile file, UUID identity, long address, int bytes) {
            this.file = file;
            this.identity = identity;
            this.address = address;
            this.bytes = bytes;
        }

        @Override
        public long address() {
            return address;
        }

        @Override
        public byte[] handle() {
            return new RegionHandle(file.descriptor(), identity).toBytes();
        }

        @Override
        public void close() {
            if (!closed.getAndSet(true)) {
                file.close();
                SealedFile.unmap(address, bytes);
                counters.add(Count.REGIONS_EXPORTED, -1);
            }
        }
    }
}
