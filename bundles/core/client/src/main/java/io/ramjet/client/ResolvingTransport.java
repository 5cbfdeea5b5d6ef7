package io.ramjet.client;

import io.ramjet.spi.transport.Connection;
import io.ramjet.spi.transport.Listener;
import io.ramjet.spi.transport.Locator;
import io.ramjet.spi.transport.Loop;
import io.ramjet.spi.transport.Receiver;
import io.ramjet.spi.transport.Transport;
import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;

/** Connects on a thread of its own, since looking up a host's name blocks and the loop must not. */
record ResolvingTransport(Transport inner) implements Transport {
    @Override
    public String mechanism() {
        return inner.mechanism();
    }

    @Override
    public Loop loop() {
        return inner.loop();
    }

    @Override
    public Listener listen(Locator locator, Function<Connection, Receiver> acceptor) throws IOException {
        return inner.listen(locator, acceptor);
    }

    @Override
    public CompletableFuture<Connection> connect(
            Locator locator, Duration timeout, Function<Connection, Receiver> factory) {
        return CompletableFuture.completedFuture(locator)
                .thenComposeAsync(
                        to -> inner.connect(to, timeout, factory),
                        task -> Thread.ofPlatform()
                                .name("ramjet-dialer")
                                .daemon()
                                .start(task));
    }

    @Override
    public void close() {
        inner.close();
    }
}
