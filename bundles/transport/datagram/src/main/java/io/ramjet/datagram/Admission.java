package io.ramjet.datagram;

import io.ramjet.spi.transport.Connection;
import io.ramjet.spi.transport.Receiver;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Says whether an endpoint takes connections, and counts those that it has taken. */
interface Admission {
    /** That of an endpoint that only calls others. */
    Admission NONE = new Admission() {
        @Override
        public boolean isOpen() {
            return false;
        }

        @Override
        public @Nullable Function<Connection, Receiver> enter() {
            return null;
        }

        @Override
        public void leave() {}
    };

    boolean isOpen();

    /** Counts a connection in and returns its acceptor, or returns null if nothing listens. */
    @Nullable
    Function<Connection, Receiver> enter();

    void leave();
}
