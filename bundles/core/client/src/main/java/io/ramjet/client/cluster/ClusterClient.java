package io.ramjet.client.cluster;

import io.ramjet.api.ClientOptions;
import io.ramjet.rpc.KeyLayout;
import io.ramjet.rpc.Request;
import io.ramjet.rpc.TableLayout;
import io.ramjet.spi.Clock;
import io.ramjet.spi.transport.Locator;
import io.ramjet.spi.transport.Transport;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.random.RandomGenerator;

/**
 * A client that starts no thread and never blocks. Any thread may call it. All its work runs on the transport's one
 * loop, which also completes its futures.
 */
public final class ClusterClient {
    /** The seeds are native addresses with numeric hosts. The transport has one loop, and is the caller's to close. */
    public ClusterClient(Transport transport, Clock clock, RandomGenerator random, List<Locator> seeds, ClientOptions options) {}

    /** Makes a call on a table's records, such as {@link KeyLayout#incrementRequest}. */
    public <T> CompletableFuture<T> call(String table, Request<T> request) {
        throw new UnsupportedOperationException();
    }

    /** Makes a call that any node answers, such as {@link TableLayout#changeRequest}. */
    public <T> CompletableFuture<T> call(Request<T> request) {
        throw new UnsupportedOperationException();
    }

    /** Waits for the calls that were made, ends the lease and disconnects. */
    public CompletableFuture<Void> close() {
        throw new UnsupportedOperationException();
    }
}
