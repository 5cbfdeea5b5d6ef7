package io.ramjet.coordinator;

import io.ramjet.spi.store.Subscription;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;

/** The coordinator as a node sees it. Any thread may call it. */
public interface Coordinator {
    /** The newest committed state that this node has applied. */
    ClusterState state();

    /** Shows the watcher the present state at once, and then each new one, in order, one call at a time. */
    Subscription watch(Consumer<ClusterState> watcher);

    /**
     * Commits a command. The result is the state right after it, and completes once it is durable and the watchers
     * have seen it. A refusal is a {@link io.ramjet.api.RamjetException}.
     */
    CompletableFuture<ClusterState> submit(Command command);
}
