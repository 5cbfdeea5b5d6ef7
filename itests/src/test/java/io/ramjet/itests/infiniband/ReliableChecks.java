package io.ramjet.itests.infiniband;

import io.ramjet.spi.transport.Locator;
import io.ramjet.spi.transport.TransportProvider;
import io.ramjet.testkit.transport.TransportContract;
import io.ramjet.transport.infiniband.InfinibandProvider;

/** The contract over reliable connections, with the default settings. */
class ReliableChecks extends TransportContract {
    @Override
    protected TransportProvider provider() {
        return new InfinibandProvider();
    }

    @Override
    protected Locator freeLocator() {
        return InGuest.ANY_PORT;
    }
}
