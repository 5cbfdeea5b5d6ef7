package io.ramjet.cluster;

import io.ramjet.api.ErrorCode;
import io.ramjet.api.RamjetException;
import io.ramjet.coordinator.ClusterState.Member;
import io.ramjet.coordinator.Command;
import io.ramjet.coordinator.Coordinator;
import io.ramjet.coordinator.Names;
import io.ramjet.peer.Done;
import io.ramjet.peer.Lane;
import io.ramjet.peer.Peers;
import io.ramjet.peer.Request;
import io.ramjet.spi.protocol.Administration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;

/**
 * Swaps a plug-in that each node changes by itself. Every node that is up starts the new one beside the old, and only
 * then does the coordinator record the choice, which the nodes follow.
 */
public final class PluginOrders {
    private static final long ANSWER_NS = 25_000_000_000L;

    private final Peers peers;
    private final Coordinator coordinator;

    /** Has a node start a plug-in, and keep it for a while in case it is chosen. */
    public record Prepare(String kind, String name) implements Request<Done> {}

    /** Tells a node that what it has prepared will not be chosen. */
    public record Unprepare(String kind, String name) implements Request<Done> {}

    PluginOrders(Peers peers, Coordinator coordinator) {
        this.peers = peers;
        this.coordinator = coordinator;
    }

    /** As {@link Administration#swapPlugin}. Any thread may call it. */
    CompletableFuture<Void> order(String kind, String name) {
        return CompletableFuture.completedFuture(name).thenComposeAsync(_ -> prepare(kind, name), peers.agenda());
    }

    private CompletableFuture<Void> prepare(String kind, String name) {
        List<String> names = List.of(name.split(",", -1));
        names.forEach(each -> Names.check(kind, each));
        List<Member> members = coordinator.state().liveMembers();
        Stream<CompletableFuture<Done>> answers = members.stream().map(member -> ask(member, new Prepare(kind, name)));
        CompletableFuture<Void> chosen = CompletableFuture.allOf(answers.toArray(CompletableFuture<?>[]::new))
                .thenCompose(_ -> coordinator.submit(
                        names.size() == 1 ? new Command.Choose(kind, name) : new Command.ChooseSeveral(kind, names)))
                .thenAccept(_ -> {});
        peers.agenda()
                .when(
                        chosen,
                        _ -> {},
                        _ -> members.forEach(member -> {
                            // A node that does not hear this gives up by itself.
                            var _ = peers.call(
                                    member.peerAddress(), Lane.COMMAND, new Unprepare(kind, name), ANSWER_NS);
                        }));
        return chosen;
    }

    private CompletableFuture<Done> ask(Member member, Prepare prepare) {
        CompletableFuture<Done> answer = new CompletableFuture<>();
        peers.agenda()
                .when(
                        peers.call(member.peerAddress(), Lane.COMMAND, prepare, ANSWER_NS),
                        answer::complete,
                        failure -> answer.completeExceptionally(new RamjetException(
                                failure.code() == ErrorCode.OUTCOME_UNKNOWN ? ErrorCode.UNAVAILABLE : failure.code(),
                                "nothing was swapped, because node " + member.name() + " cannot start " + prepare.name()
                                        + ": " + failure.getMessage())));
        return answer;
    }
}
