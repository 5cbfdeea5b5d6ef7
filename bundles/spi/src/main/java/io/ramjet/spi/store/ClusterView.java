package io.ramjet.spi.store;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;

/** The cluster as one node knows it. Any thread may call it. */
public interface ClusterView {
    /** This node's name. */
    String self();

    /** The newest map that this node has. It allocates nothing. */
    ClusterMap map();

    /** Completes when {@link #map} has at least this version, or else within a second. */
    CompletionStage<?> reach(long version);

    /** Takes out a client's lease, and gives its id, which is positive and never comes again. */
    CompletableFuture<Long> openClient();

    /** Keeps a lease for another minute. It returns false, at once, if the lease is known to have ended. */
    boolean renewClient(long clientId);

    /** Ends a lease, and so frees the results that are saved under it. */
    CompletableFuture<Void> closeClient(long clientId);
}
