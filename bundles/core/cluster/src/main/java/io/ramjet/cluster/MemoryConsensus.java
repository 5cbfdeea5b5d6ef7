package io.ramjet.cluster;

import io.ramjet.api.ErrorCode;
import io.ramjet.api.RamjetException;
import io.ramjet.coordinator.ClusterState;
import io.ramjet.coordinator.Command;
import io.ramjet.coordinator.Consensus;
import io.ramjet.coordinator.Transitions;
import io.ramjet.spi.store.Subscription;
import io.ramjet.spi.transport.Locator;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Consumer;

/** A group of one that keeps no files: a command is committed as soon as it is applied. */
final class MemoryConsensus implements Consensus {
    private final String node;
    private final List<Consumer<ClusterState>> watchers = new CopyOnWriteArrayList<>();
    private volatile ClusterState state;

    MemoryConsensus(String node, ClusterState state) {
        this.node = node;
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

    @Override
    public Locator address() {
        return new Locator("memory", node, 0);
    }

    @Override
    public long leaderTerm() {
        return 1;
    }

    @Override
    public CompletableFuture<Long> confirmLead() {
        return CompletableFuture.completedFuture(leaderTerm());
    }

    @Override
    public Map<String, String> voters() {
        return Map.of(node, address().address());
    }

    @Override
    public CompletableFuture<Void> setVoters(Map<String, String> addresses) {
        return CompletableFuture.failedFuture(
                new RamjetException(ErrorCode.INVALID_ARGUMENT, "this group has one voter"));
    }

    @Override
    public void close() {
        watchers.clear();
    }
}
