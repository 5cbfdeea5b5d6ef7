package io.ramjet.frontend;

import com.sun.management.UnixOperatingSystemMXBean;
import java.lang.management.ManagementFactory;

/** Keeps clients from taking the file descriptors that the journal needs for its next segment. */
final class Descriptors {
    // The node's own files. A further quarter of the limit is left for its threads and for closing connections.
    private static final int RESERVED = 256;

    private Descriptors() {}

    /** The most connections that this process can afford. */
    static long forConnections() {
        if (ManagementFactory.getOperatingSystemMXBean() instanceof UnixOperatingSystemMXBean unix) {
            long limit = unix.getMaxFileDescriptorCount();
            if (limit > 0) {
                return Math.max(limit / 8, limit - limit / 4 - RESERVED);
            }
        }
        return Long.MAX_VALUE;
    }
}
