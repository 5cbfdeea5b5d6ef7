package io.ramjet.poll;

import io.ramjet.spi.transport.Connection;
import io.ramjet.spi.transport.Listener;
import io.ramjet.spi.transport.Locator;
import io.ramjet.spi.transport.Loop;
import io.ramjet.spi.transport.Receiver;
import io.ramjet.spi.transport.Transport;
import io.ramjet.spi.transport.TransportProvider;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.stream.Stream;

/** A provider that runs on any loops, and so gets its own from here. */
public interface PolledProvider extends TransportProvider {
    @Override
    Transport startOn(List<Loop> loops);

    @Override
    default Transport start(int loops) {
        if (loops < 1) {
            throw new IllegalArgumentException("a transport needs at least one loop, not " + loops);
        }
        List<PollLoop> own = Stream.generate(() -> new PollLoop("ramjet-" + name()))
                .limit(loops)
                .toList();
        try {
            return new WithOwnLoops(startOn(List.copyOf(own)), own);
        } catch (RuntimeException | Error e) {
            own.forEach(PollLoop::close);
            throw e;
        }
    }

    /** A transport whose loops stop when it closes. */
    record WithOwnLoops(Transport inner, List<PollLoop> own) implements Transport {
        @Override
        public String mechanism() {
            return inner.mechanism();
        }

        @Override
        public Loop loop() {
            return own.getFirst();
        }

        @Override
        public List<Loop> loops() {
            return List.copyOf(own);
        }

        @Override
        public Listener listen(Locator locator, Function<Connection, Receiver> acceptor) throws IOException {
            return inner.listen(locator, acceptor);
        }

        @Override
        public CompletableFuture<Connection> connect(
                Locator locator, Duration timeout, Function<Connection, Receiver> factory) {
            return inner.connect(locator, timeout, factory);
        }

        @Override
        public Map<String, Long> statistics() {
            return inner.statistics();
        }

        @Override
        public void close() {
            try {
                inner.close();
            } finally {
                own.forEach(PollLoop::close);
            }
        }
    }
}
