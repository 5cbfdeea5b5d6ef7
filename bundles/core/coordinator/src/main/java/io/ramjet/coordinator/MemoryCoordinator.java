package io.ramjet.coordinator;

import io.ramjet.api.RamjetException;
import io.ramjet.spi.store.Subscription;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Consumer;

/** The state machine with no consensus and no files, for a master that is tested or measured by itself. */
public final class MemoryCoordinator implements Coordinator {
    private final List<Consumer<ClusterState>> watchers = new CopyOnWriteArrayList<>();
    private volatile ClusterState state;

    public MemoryCoordinator(ClusterState state) {
        this.state = state;
    }

    @Override
    public ClusterState state() {
        return state;
    }

    @Override
    public synchronized Subscription watch(Consumer<ClusterState> watcher) {
        watchers.add(watcher);
        watcher.accept(state);
        return () -> watchers.remove(watcher);
    }

    @Override
    public synchronized CompletableFuture<ClusterState> submit(Command command) {
        try {
            state = Transitions.apply(state, command);
        } catch (RamjetException e) {
            return CompletableFuture.failedFuture(e);
        }
        watchers.forEach(watcher -> watcher.accept(state));
        return CompletableFuture.completedFuture(state);
    }
}
