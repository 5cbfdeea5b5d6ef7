package io.ramjet.itests.infiniband;

import io.ramjet.spi.transport.TransportProvider;
import io.ramjet.transport.infiniband.InfinibandProvider;

/** The contract past the cap: every connection goes through a datagram queue pair. */
class DatagramChecks extends ReliableChecks {
    @Override
    protected TransportProvider provider() {
        return new InfinibandProvider(0, 0, 5000);
    }
}
