package io.ramjet.master;

import io.ramjet.coordinator.ClusterState;
import io.ramjet.coordinator.Command;
import io.ramjet.coordinator.Coordinator;
import io.ramjet.master.table.HeldTable;
import io.ramjet.spi.store.ClusterMap;
import io.ramjet.spi.store.ClusterView;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.ConcurrentSkipListSet;
import java.util.concurrent.atomic.AtomicReference;

/** The cluster as a master's users see it. The map changes after the tables do. */
final class MasterView implements ClusterView {
    private final String self;
    private final Coordinator coordinator;
    private final Set<Long> renewals = new ConcurrentSkipListSet<>();
    private final AtomicReference<CompletableFuture<Void>> news = new AtomicReference<>(new CompletableFuture<>());
    private volatile ClusterMap map = new ClusterMap(0, 0, List.of(), List.of());

    MasterView(String self, Coordinator coordinator) {
        this.self = self;
        this.coordinator = coordinator;
    }

    @Override
    public String self() {
        return self;
    }

    @Override
    public ClusterMap map() {
        return map;
    }

    @Override
    public CompletionStage<?> reach(long version) {
        CompletableFuture<Void> next = Objects.requireNonNull(news.get());
        return map.version() >= version ? CompletableFuture.completedFuture(null) : next;
    }

    @Override
    public CompletableFuture<Long> openClient() {
        return coordinator
                .submit(new Command.OpenClient())
                .thenApply(state -> state.clients().nextId() - 1);
    }

    @Override
    public boolean renewClient(long clientId) {
        if (coordinator.state().clients().hasEnded(clientId)) {
            return false;
        }
        if (clientId < coordinator.state().clients().nextId()) {
            renewals.add(clientId);
        }
        return true;
    }

    @Override
    public CompletableFuture<Void> closeClient(long clientId) {
        return coordinator.submit(new Command.CloseClients(List.of(clientId))).thenAccept(state -> {});
    }

    List<Long> takeRenewals() {
        List<Long> taken = List.copyOf(renewals);
        taken.forEach(renewals::remove);
        return taken;
    }

    void update(ClusterState state, List<HeldTable> tables) {
        map = new ClusterMap(
                state.version(),
                state.clusterId(),
                state.members().stream()
                        .map(member -> new ClusterMap.Node(
                                member.name(), member.up(), member.profile().addresses()))
                        .toList(),
                tables.stream().map(HeldTable::map).toList());
        wakeWaiters();
    }

    void wakeWaiters() {
        Objects.requireNonNull(news.getAndSet(new CompletableFuture<>())).complete(null);
    }
}
