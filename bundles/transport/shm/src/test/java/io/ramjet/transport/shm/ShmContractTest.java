package io.ramjet.transport.shm;

import io.ramjet.spi.transport.Locator;
import io.ramjet.spi.transport.TransportProvider;
import io.ramjet.testkit.transport.TransportContract;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;

/** It never polls, so that every step depends on a doorbell. */
@EnabledOnOs(OS.LINUX)
class ShmContractTest extends TransportContract {
    @Override
    protected TransportProvider provider() {
        return new ShmProvider(0, 100);
    }

    @Override
    protected TransportProvider echoProvider() {
        return new ShmProvider();
    }

    @Override
    protected Locator freeLocator() {
        return new Locator("shm", "127.0.0.1", 0);
    }
}
