package io.ramjet.spi.protocol;

import org.jspecify.annotations.Nullable;

/** A running protocol. Any thread may call it. */
public interface Protocol {
    /** The most that a session may leave unconsumed: a connection's input buffer never grows past it. */
    int MAX_REQUEST_BYTES = 160 << 20;

    ProtocolSession open(Peer peer);

    /** Opens the far end of the {@link Relay}, or returns null if this protocol forwards nothing. */
    default @Nullable RelayedSession openRelayed() {
        return null;
    }

    /** Writes the error with which a connection is closed for a cause outside the protocol, such as a limit. */
    void farewell(Farewell reason, String message, ReplyBuffer out);

    /** Why a node closes a connection. */
    enum Farewell {
        TOO_MANY_CONNECTIONS,
        REQUEST_TOO_SLOW,
        BUFFER_LIMIT,
        INTERNAL_ERROR
    }
}
