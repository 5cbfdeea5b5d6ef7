package io.ramjet.cluster;

import io.ramjet.coordinator.ClusterState;
import io.ramjet.coordinator.Command;
import io.ramjet.peer.Agenda;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;

/** Ends the leases of clients that have gone silent. A new leader takes every lease for fresh. */
final class ClientLeases {
    private static final int ROUNDS_PER_LEASE = 20;

    private final Agenda agenda;
    private final long roundNs;
    private final Function<Command, CompletableFuture<ClusterState>> commit;
    private Map<Long, Integer> silentRounds = new TreeMap<>();
    private long roundStartNs;

    ClientLeases(Agenda agenda, long leaseNs, Function<Command, CompletableFuture<ClusterState>> commit) {
        this.agenda = agenda;
        this.roundNs = leaseNs / ROUNDS_PER_LEASE;
        this.commit = commit;
        this.roundStartNs = agenda.nowNs();
    }

    void renew(List<Long> ids) {
        ids.forEach(silentRounds::remove);
    }

    // Counted in rounds, so that a pause of the leader is held against nobody.
    void tick(ClusterState state) {
        if (agenda.nowNs() - roundStartNs < roundNs) {
            return;
        }
        roundStartNs = agenda.nowNs();
        Map<Long, Integer> next = new TreeMap<>();
        state.clients().live().forEach(id -> next.put(id, silentRounds.getOrDefault(id, 0) + 1));
        silentRounds = next;
        List<Long> ended = next.entrySet().stream()
                .filter(client -> client.getValue() > ROUNDS_PER_LEASE)
                .map(Map.Entry::getKey)
                .toList();
        if (!ended.isEmpty()) {
            agenda.when(commit.apply(new Command.CloseClients(ended)), _ -> {}, _ -> {});
        }
    }
}
