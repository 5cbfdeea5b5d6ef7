package io.ramjet.spi.protocol;

import io.ramjet.spi.transport.Locator;

/** The other end of a session. Any thread may call it. */
public interface Peer {
    /** A number that no other connection of this process has. */
    long id();

    Locator local();

    Locator remote();

    /** Closes the connection soon, dropping what it has not been sent. */
    void disconnect();
}
