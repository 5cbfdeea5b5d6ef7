package io.ramjet.transport.infiniband;

import io.ramjet.api.ErrorCode;
import io.ramjet.api.RamjetException;
import io.ramjet.datagram.DatagramSettings;

/**
 * What a user may set.
 *
 * @param connections the most reliable connections, in and out together; those past it use datagrams
 */
record InfinibandSettings(int connections, DatagramSettings datagrams) {
    static final int DEFAULT_CONNECTIONS = 256;
    static final int MAX_CONNECTIONS = 1000;
    static final int DEFAULT_POLL_US = 50;

    // A device sends a packet eight times, and waits 4.096 microseconds times a power of two after each.
    private static final long LEAST_PATIENCE_NS = 8 * 4096;

    InfinibandSettings {
        if (connections < 0 || connections > MAX_CONNECTIONS) {
            throw new RamjetException(
                    ErrorCode.INVALID_ARGUMENT,
                    "infiniband.connections is from 0 to " + MAX_CONNECTIONS + ", not " + connections);
        }
    }

    int pollUs() {
        return datagrams.pollUs();
    }

    /** The greatest power at which a device gives up within the timeout. */
    int ackTimeoutExponent() {
        return Long.SIZE - 1 - Long.numberOfLeadingZeros(datagrams.timeoutMs() * 1_000_000L / LEAST_PATIENCE_NS);
    }
}
