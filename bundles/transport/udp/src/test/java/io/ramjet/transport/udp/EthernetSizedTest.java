package io.ramjet.transport.udp;

import io.ramjet.spi.transport.Locator;
import io.ramjet.spi.transport.TransportProvider;
import io.ramjet.testkit.transport.TransportContract;
import org.junit.jupiter.api.Tag;

/** Callers with Ethernet's MTU, and loops that sleep between any two packets, so that a lost wake-up would show. */
@Tag("long")
class EthernetSizedTest extends TransportContract {
    @Override
    protected TransportProvider provider() {
        return new UdpProvider(0, 5000, UdpProvider.MAX_MTU);
    }

    @Override
    protected TransportProvider callerProvider() {
        return new UdpProvider(0, 5000, 1500);
    }

    @Override
    protected Locator freeLocator() {
        return new Locator("udp", "127.0.0.1", 0);
    }
}
