package io.ramjet.frontend;

import io.ramjet.spi.protocol.Peer;
import io.ramjet.spi.transport.Connection;
import io.ramjet.spi.transport.Locator;
import io.ramjet.spi.transport.RegionExporter;
import org.jspecify.annotations.Nullable;

/** A connection as its protocol session sees it. */
record ConnectedPeer(
        long id, Connection connection, @Nullable RegionExporter exporter) implements Peer {
    /** On the connection's loop. */
    ConnectedPeer(long id, Connection connection) {
        this(id, connection, connection.exporter());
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
    public void disconnect() {
        Lane.offer(connection.loop(), connection::abort);
    }
}
