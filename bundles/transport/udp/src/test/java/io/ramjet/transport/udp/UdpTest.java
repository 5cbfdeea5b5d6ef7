package io.ramjet.transport.udp;

import io.ramjet.spi.transport.Locator;
import io.ramjet.spi.transport.TransportProvider;
import io.ramjet.testkit.transport.TransportContract;

class UdpTest extends TransportContract {
    @Override
    protected TransportProvider provider() {
        return new UdpProvider();
    }

    @Override
    protected Locator freeLocator() {
        return new Locator("udp", "127.0.0.1", 0);
    }
}
