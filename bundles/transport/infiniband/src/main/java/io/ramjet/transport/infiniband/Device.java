package io.ramjet.transport.infiniband;

import io.ramjet.api.ErrorCode;
import io.ramjet.api.RamjetException;
import io.ramjet.memory.Pages;
import io.ramjet.spi.transport.ExportedRegion;
import io.ramjet.spi.transport.RegionExporter;
import io.ramjet.verbs.Domain;
import io.ramjet.verbs.VerbsException;
import java.util.ArrayList;
import java.util.List;

/** One transport's protection domain on one device, and the regions that it exports there. Any thread may call it. */
final class Device implements RegionExporter, AutoCloseable {
    private final Domain domain;
    private final Counters counters;
    private final long identity;
    private final List<Region> regions = new ArrayList<>();
    private volatile boolean open = true;

    Device(long context, long identity, Counters counters) throws VerbsException {
        domain = new Domain(context);
        this.identity = identity;
        this.counters = counters;
    }

    Domain domain() {
        return domain;
    }

    Counters counters() {
        return counters;
    }

    @Override
    public synchronized ExportedRegion export(int bytes) {
        if (!open) {
            throw new RamjetException(ErrorCode.UNAVAILABLE, "the InfiniBand transport is closed");
        }
        try {
            Region region = new Region(Slab.map(this, bytes, Domain.Access.REMOTE_READ));
            regions.add(region);
            return region;
        } catch (VerbsException e) {
            throw new RamjetException(
                    ErrorCode.UNAVAILABLE, "cannot export " + bytes + " bytes over InfiniBand: " + e.getMessage(), e);
        }
    }

    @Override
    public boolean isOpen() {
        return open;
    }

    @Override
    public synchronized void close() {
        open = false;
        for (Region region : regions) {
            if (region.closed) {
                region.slab.unmap();
            } else {
                region.slab.deregister();
            }
        }
        regions.clear();
        domain.close();
    }

    private final class Region implements ExportedRegion {
        private final Slab slab;
        private boolean closed;

        Region(Slab slab) {
            this.slab = slab;
        }

        @Override
        public long address() {
            return slab.address();
        }

        @Override
        public byte[] handle() {
            return new RegionHandle(identity, slab.address(), slab.keys().remoteKey(), slab.bytes()).encode();
        }

        @Override
        public void close() {
            synchronized (Device.this) {
                if (closed) {
                    return;
                }
                closed = true;
                if (open) {
                    // A device uses a key again, so the address stays taken, and the handle can name nothing else.
                    slab.deregister();
                    Pages.release(slab.address(), slab.bytes());
                } else {
                    slab.unmap();
                }
            }
        }
    }
}
