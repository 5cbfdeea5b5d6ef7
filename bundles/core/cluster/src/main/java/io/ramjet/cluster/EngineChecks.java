package io.ramjet.cluster;

import io.ramjet.api.ErrorCode;
import io.ramjet.api.RamjetException;
import io.ramjet.cluster.ClusterCalls.StartEngine;
import io.ramjet.coordinator.ClusterState;
import io.ramjet.coordinator.Command;
import io.ramjet.coordinator.Coordinator;
import io.ramjet.peer.Lane;
import io.ramjet.peer.Peers;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import java.util.stream.Stream;

/**
 * Has every member start an engine before a table gets it, and a node start every table's engine before it enlists. One
 * that found only afterwards that it cannot hold a table would have to stop serving. Of a node and an engine that come
 * at the same time, the later is checked against the earlier. It runs on the leader's loop.
 */
final class EngineChecks {
    private static final long ANSWER_NS = Timing.CALL_NS / 2;

    private final Peers peers;
    private final Coordinator coordinator;
    private final List<Node> comingNodes = new ArrayList<>();
    private final List<StartEngine> comingEngines = new ArrayList<>();

    private record Node(String name, String address) {}

    EngineChecks(Peers peers, Coordinator coordinator) {
        this.peers = peers;
        this.coordinator = coordinator;
    }

    /** Commits the command if all that it brings together fits. */
    CompletableFuture<ClusterState> guard(Command command, Supplier<CompletableFuture<ClusterState>> commit) {
        ClusterState state = coordinator.state();
        return switch (command) {
            case Command.CreateTable create ->
                admit(new StartEngine(create.name(), create.engine(), create.evictingEngine()), commit);
            case Command.StartSwap swap ->
                state.table(swap.tableId())
                        .map(table -> admit(new StartEngine(table.name(), swap.engine(), swap.evicts()), commit))
                        .orElseGet(commit);
            // The only member has started its engines to replay its journal.
            case Command.Enlist enlist
            when !state.isAlone(enlist.journalId()) ->
                admit(new Node(enlist.node(), enlist.profile().peerAddress()), commit);
            default -> commit.get();
        };
    }

    private CompletableFuture<ClusterState> admit(
            StartEngine engine, Supplier<CompletableFuture<ClusterState>> commit) {
        List<Node> nodes = Stream.concat(
                        coordinator.state().liveMembers().stream().map(up -> new Node(up.name(), up.peerAddress())),
                        comingNodes.stream())
                .toList();
        // The node that asks has started it.
        boolean runs = nodes.size() <= 1 || inUse().containsKey(Use.of(engine));
        return commitAfter(
                runs ? Stream.of() : nodes.stream().map(node -> ask(node, engine)), comingEngines, engine, commit);
    }

    private CompletableFuture<ClusterState> admit(Node node, Supplier<CompletableFuture<ClusterState>> commit) {
        Map<Use, StartEngine> engines = inUse();
        comingEngines.forEach(engine -> engines.putIfAbsent(Use.of(engine), engine));
        return commitAfter(engines.values().stream().map(engine -> ask(node, engine)), comingNodes, node, commit);
    }

    private <T> CompletableFuture<ClusterState> commitAfter(
            Stream<CompletableFuture<?>> answers,
            List<T> coming,
            T newcomer,
            Supplier<CompletableFuture<ClusterState>> commit) {
        CompletableFuture<Void> checked = CompletableFuture.allOf(answers.toArray(CompletableFuture<?>[]::new));
        coming.add(newcomer);
        CompletableFuture<ClusterState> result = checked.thenCompose(_ -> commit.get());
        peers.agenda().when(result, _ -> coming.remove(newcomer), _ -> coming.remove(newcomer));
        return result;
    }

    /** One call for each use, in the name of its first table. */
    private Map<Use, StartEngine> inUse() {
        Map<Use, StartEngine> engines = new LinkedHashMap<>();
        coordinator.state().forEachHome((table, home) -> {
            StartEngine engine = new StartEngine(table, home.engine(), home.evicts());
            engines.putIfAbsent(Use.of(engine), engine);
        });
        return engines;
    }

    /** The result completes on the loop. Only the node's own refusal fails it with {@code INVALID_ARGUMENT}. */
    private CompletableFuture<?> ask(Node node, StartEngine engine) {
        CompletableFuture<Object> answer = new CompletableFuture<>();
        peers.agenda()
                .when(
                        peers.call(node.address(), Lane.COMMAND, engine, ANSWER_NS),
                        answer::complete,
                        failure -> answer.completeExceptionally(
                                failure.code() == ErrorCode.INVALID_ARGUMENT && !Peers.wasUnanswered(failure)
                                        ? failure
                                        : new RamjetException(
                                                ErrorCode.UNAVAILABLE,
                                                "node " + node.name() + " has not started " + engine.engine() + ": "
                                                        + failure.getMessage())));
        return answer;
    }

    private record Use(String engine, boolean mayEvict) {
        static Use of(StartEngine call) {
            return new Use(call.engine(), call.mayEvict());
        }
    }
}
