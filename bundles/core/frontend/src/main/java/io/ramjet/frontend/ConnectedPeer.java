package io.ramjet.frontend;

import io.ramjet.spi.protocol.Peer;
import io.ramjet.spi.transport.Connection;
import io.ramjet.spi.transport.Locator;

/** A connection as its protocol session sees it. */
record ConnectedPeer(long id, Connection connection) implements Peer {
    @Override
    public Locator local() {
        return connection.local();
    }

    @Override
    public Locator remote() {
        return connection.remote();
    }

    @Override
    public void disconnect() {
        Lane.offer(connection.loop(), connection::abort);
    }
}
