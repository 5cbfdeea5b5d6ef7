package io.ramjet.client.cluster;

import io.ramjet.spi.transport.RemoteRegion;
import java.lang.foreign.MemorySegment;
import org.jspecify.annotations.Nullable;

/** A node's region, with the time until which the node vouches for it. Only the loop changes it. */
final class LeasedRegion {
    final byte[] handle;
    final int bytes;
    final RemoteRegion remote;
    final @Nullable MemorySegment mapping;

    private volatile long untilNs;
    private volatile boolean closed;

    LeasedRegion(byte[] handle, int bytes, RemoteRegion remote, long untilNs) {
        this.handle = handle;
        this.bytes = bytes;
        this.remote = remote;
        this.untilNs = untilNs;
        mapping = remote.mapping();
    }

    boolean isLeasedAt(long nowNs) {
        return nowNs - untilNs < 0;
    }

    boolean isClosed() {
        return closed;
    }

    void extend(long newUntilNs) {
        if (newUntilNs - untilNs > 0) {
            untilNs = newUntilNs;
        }
    }

    void close() {
        closed = true;
        remote.close();
    }
}
