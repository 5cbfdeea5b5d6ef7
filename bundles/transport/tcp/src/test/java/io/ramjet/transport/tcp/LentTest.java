package io.ramjet.transport.tcp;

import io.ramjet.poll.LendingTransport;
import io.ramjet.spi.transport.Locator;
import io.ramjet.spi.transport.Poller;
import io.ramjet.spi.transport.Transport;
import io.ramjet.spi.transport.TransportProvider;
import io.ramjet.testkit.transport.TransportContract;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.AfterEach;

/** TCP on a loop that hosts a poller, and that another thread keeps borrowing, so that it runs many of the calls. */
class LentTest extends TransportContract implements TransportProvider, Poller {
    private volatile boolean ended;

    @AfterEach
    void stopBorrowing() {
        ended = true;
    }

    @Override
    protected TransportProvider provider() {
        return this;
    }

    @Override
    protected Locator freeLocator() {
        return new Locator("tcp", "127.0.0.1", 0);
    }

    @Override
    public String name() {
        return "tcp";
    }

    @Override
    public Transport start(int loops) {
        LendingTransport transport = new LendingTransport(new TcpProvider().start(1));
        transport.loop().execute(() -> transport.loop().addPoller(this));
        Thread.ofPlatform().daemon().start(() -> {
            while (!ended) {
                transport.loop().borrow(() -> {}, () -> false);
                LockSupport.parkNanos(50_000);
            }
        });
        return transport;
    }

    @Override
    public boolean poll() {
        return false;
    }

    @Override
    public boolean maySleep() {
        return true;
    }
}
