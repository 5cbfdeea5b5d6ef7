package io.ramjet.client.cluster;

import io.ramjet.spi.Clock;
import io.ramjet.spi.protocol.Relay;
import io.ramjet.spi.store.ClusterView;
import io.ramjet.spi.transport.Transport;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;

/** A node's own client, which carries other protocols' requests to their owners. */
public final class Forwarder implements Relay, AutoCloseable {
    /**
     * Makes a forwarder, which does nothing until it is first used.
     *
     * @param transport one with a single loop, which is the caller's to close afterwards
     * @param waitLimit how long a request may take, a recovery included
     */
    public Forwarder(Transport transport, ClusterView cluster, Clock clock, Duration waitLimit) {}

    @Override
    public CompletableFuture<byte[]> forward(String protocol, String table, int slot, boolean mutates, byte[] request) {
        throw new UnsupportedOperationException();
    }

    /** Fails the requests that are under way, and disconnects. It does not block. */
    @Override
    public void close() {}
}
