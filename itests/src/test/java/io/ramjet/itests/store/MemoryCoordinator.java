package io.ramjet.itests.store;

import io.ramjet.api.RamjetException;
import io.ramjet.coordinator.ClusterState;
import io.ramjet.coordinator.Command;
import io.ramjet.coordinator.Coordinator;
import io.ramjet.coordinator.Transitions;
import io.ramjet.spi.store.Subscription;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Consumer;

/** The real state machine without consensus: a command is committed as soon as it is applied. */
final class MemoryCoordinator implements Coordinator {
    private final List<Consumer<ClusterState>> watchers = new CopyOnWriteArrayList<>();
    private volatile ClusterState state;

    MemoryCoordinator(ClusterState state) {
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
