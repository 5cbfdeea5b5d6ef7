package io.ramjet.poll;

import io.ramjet.memory.Memory;
import io.ramjet.memory.NativeBuffer;
import io.ramjet.spi.transport.Connection;
import io.ramjet.spi.transport.Listener;
import io.ramjet.spi.transport.Locator;
import io.ramjet.spi.transport.Loop;
import io.ramjet.spi.transport.Receiver;
import io.ramjet.spi.transport.Transport;
import java.io.IOException;
import java.time.Duration;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import java.util.function.Function;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A transport with one loop, seen through a {@link LendingLoop}. Only its own thread ever touches its connections. */
public final class LendingTransport implements Transport {
    private static final Logger LOG = LoggerFactory.getLogger(LendingTransport.class);

    private final Transport inner;
    private final LendingLoop loop;

    public LendingTransport(Transport inner) {
        this.inner = inner;
        loop = new LendingLoop(inner.loop());
    }

    @Override
    public String mechanism() {
        return inner.mechanism();
    }

    @Override
    public LendingLoop loop() {
        return loop;
    }

    @Override
    public Listener listen(Locator locator, Function<Connection, Receiver> acceptor) throws IOException {
        return inner.listen(locator, connection -> new Homebound(connection).open(acceptor));
    }

    @Override
    public CompletableFuture<Connection> connect(
            Locator locator, Duration timeout, Function<Connection, Receiver> factory) {
        AtomicReference<Connection> seen = new AtomicReference<>();
        CompletableFuture<Connection> result = new CompletableFuture<>();
        var _ = inner.connect(locator, timeout, connection -> {
                    Homebound bound = new Homebound(connection);
                    seen.set(bound);
                    return bound.open(factory);
                })
                .whenComplete((connection, failure) -> {
                    if (failure != null) {
                        result.completeExceptionally(failure);
                    } else if (!result.complete(Objects.requireNonNull(seen.get()))) {
                        connection.loop().execute(connection::abort);
                    }
                });
        return result;
    }

    @Override
    public Map<String, Long> statistics() {
        return inner.statistics();
    }

    @Override
    public void close() {
        inner.close();
        loop.close();
    }

    /** A connection whose calls, when a borrower makes them, wait for the home thread. */
    private final class Homebound implements Connection {
        private final Connection connection;
        private boolean writable = true;

        Homebound(Connection connection) {
            this.connection = connection;
        }

        Receiver open(Function<Connection, Receiver> factory) {
            loop.enter();
            try {
                return new Guarded(factory.apply(this));
            } finally {
                loop.leave();
            }
        }

        @Override
        public Loop loop() {
            return loop;
        }

        @Override
        public Locator local() {
            return connection.local();
        }

        @Override
        public Locator remote() {
            return connection.remote();
        }

        @Override
        public void send(long address, int length) {
            if (loop.isAtHome()) {
                connection.send(address, length);
                writable = connection.isWritable();
                return;
            }
            byte[] bytes = Memory.toArray(address, length);
            addErrand(() -> {
                try (NativeBuffer copy = new NativeBuffer()) {
                    copy.append(bytes);
                    send(copy.address(), copy.size());
                }
            });
        }

        @Override
        public boolean isWritable() {
            return loop.isAtHome() ? connection.isWritable() : writable;
        }

        @Override
        public void setReceiving(boolean receiving) {
            atHome(target -> target.setReceiving(receiving));
        }

        @Override
        public void close() {
            atHome(Connection::close);
        }

        @Override
        public void abort() {
            atHome(Connection::abort);
        }

        private void atHome(Consumer<Connection> call) {
            if (loop.isAtHome()) {
                call.accept(connection);
            } else {
                addErrand(() -> call.accept(connection));
            }
        }

        // The caller has gone and cannot be told of a failure, and the stream must not go on past a hole.
        private void addErrand(Runnable call) {
            loop.addErrand(() -> {
                try {
                    call.run();
                } catch (RuntimeException | Error e) {
                    LOG.error("Closing the connection with {} after an internal error", remote(), e);
                    connection.abort();
                }
            });
        }

        /** A receiver that is called with the baton. */
        private final class Guarded implements Receiver {
            private final Receiver receiver;

            Guarded(Receiver receiver) {
                this.receiver = receiver;
            }

            @Override
            public void onReceive(long address, int length) {
                loop.enter();
                try {
                    receiver.onReceive(address, length);
                } finally {
                    loop.leave();
                }
            }

            @Override
            public void onWritable() {
                tell(Receiver::onWritable);
            }

            @Override
            public void onEndOfInput() {
                tell(Receiver::onEndOfInput);
            }

            @Override
            public void onClose() {
                tell(Receiver::onClose);
            }

            private void tell(Consumer<Receiver> event) {
                loop.enter();
                try {
                    writable = connection.isWritable();
                    event.accept(receiver);
                } finally {
                    loop.leave();
                }
            }
        }
    }
}
