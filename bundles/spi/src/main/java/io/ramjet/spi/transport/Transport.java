package io.ramjet.spi.transport;

import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;

/** A running transport. Any thread may call it; its own loops may only {@link #connect}, to a numeric address. */
public interface Transport extends AutoCloseable {
    /** The mechanism in force, such as {@code io_uring}. */
    String mechanism();

    /** Its first loop. A transport that was started with one loop serves every connection on it. */
    Loop loop();

    /** All its loops. */
    default List<Loop> loops() {
        return List.of(loop());
    }

    /**
     * Listens. The acceptor runs on each new connection's loop.
     *
     * @throws IOException if the address is taken or is not this machine's
     */
    Listener listen(Locator locator, Function<Connection, Receiver> acceptor) throws IOException;

    /** Connects. The factory runs on the connection's loop before the result completes. */
    CompletableFuture<Connection> connect(Locator locator, Duration timeout, Function<Connection, Receiver> factory);

    /** What it has counted, such as the packets that it dropped, by names in snake case. */
    default Map<String, Long> statistics() {
        return Map.of();
    }

    /** Closes every listener and connection, and returns when its own loops have stopped and others are left alone. */
    @Override
    void close();
}
