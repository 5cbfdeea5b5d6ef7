package io.ramjet.cluster;

import io.ramjet.api.Durability;
import io.ramjet.api.ErrorCode;
import io.ramjet.api.RamjetException;
import io.ramjet.coordinator.ClusterState;
import io.ramjet.coordinator.ClusterState.Tablet;
import io.ramjet.coordinator.Command;
import io.ramjet.coordinator.DurableFiles;
import io.ramjet.peer.Agenda;
import io.ramjet.peer.Done;
import io.ramjet.peer.Lane;
import io.ramjet.peer.Peers;
import io.ramjet.peer.Request;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiFunction;
import java.util.function.Function;

/**
 * Commits changes to tables, one at a time. Before and after each it waits until every master that may serve has the
 * state, so that no two masters ever differ by more than one change, and none is behind when the caller is answered.
 */
final class TableChanges {
    private static final int MAX_WAITING = 1024;
    private static final long MAX_WAIT_NS = Timing.CALL_NS / 2;

    private final Peers peers;
    private final StateFollower follower;
    private final Roll roll;
    private final Function<Command, CompletableFuture<ClusterState>> commit;
    private CompletableFuture<?> last = CompletableFuture.completedFuture(null);
    private int waiting;
    /** For each table that it names, a revision since which the durability has not changed. */
    private final Map<Long, Long> steadySince = new HashMap<>();

    TableChanges(
            Peers peers, StateFollower follower, Roll roll, Function<Command, CompletableFuture<ClusterState>> commit) {
        this.peers = peers;
        this.follower = follower;
        this.roll = roll;
        this.commit = commit;
        follower.state().tables().forEach(table -> steadySince.put(table.id(), table.revision()));
    }

    CompletableFuture<ClusterState> submit(Command.TableChange change) {
        if (waiting == MAX_WAITING) {
            throw new RamjetException(
                    ErrorCode.UNAVAILABLE, MAX_WAITING + " changes of tables are waiting already; try again");
        }
        waiting++;
        Agenda loop = peers.agenda();
        CompletableFuture<?> before = last;
        // One whose turn came late would take effect after its caller had given up, and wipe what was written since.
        CompletableFuture<Done> turn = new CompletableFuture<>();
        loop.when(before, _ -> turn.complete(Done.DONE), turn::completeExceptionally);
        loop.after(
                MAX_WAIT_NS,
                () -> turn.completeExceptionally(new RamjetException(
                        ErrorCode.UNAVAILABLE, "another change of the tables is still running; try again")));
        CompletableFuture<ClusterState> result = turn.thenComposeAsync(_ -> roll.awaitApplied(), loop)
                .thenApplyAsync(_ -> renewed(change), loop)
                .thenComposeAsync(fresh -> prepare(fresh).thenComposeAsync(_ -> commit(fresh), loop), loop)
                .thenComposeAsync(
                        after -> roll.awaitApplied()
                                .thenComposeAsync(_ -> conclude(change), loop)
                                .thenApply(_ -> after),
                        loop);
        last = CompletableFuture.allOf(before, result.handleAsync((_, _) -> waiting--, loop));
        return result;
    }

    /** Moves revise a table, which is no reason to refuse a change of durability. Another such change is one. */
    private Command.TableChange renewed(Command.TableChange change) {
        if (!(change instanceof Command.SetDurability set)
                || set.revision() < steadySince.getOrDefault(set.tableId(), 0L)) {
            return change;
        }
        return follower.state()
                .table(set.tableId())
                .map(table -> new Command.SetDurability(table.id(), table.revision(), set.durability()))
                .orElse(set);
    }

    private CompletableFuture<ClusterState> commit(Command.TableChange change) {
        return commit.apply(change).thenApply(after -> {
            if (change instanceof Command.SetDurability set) {
                steadySince.keySet().removeIf(id -> after.table(id).isEmpty());
                after.table(set.tableId()).ifPresent(table -> steadySince.put(table.id(), table.revision()));
            }
            return after;
        });
    }

    private CompletableFuture<Void> prepare(Command.TableChange change) {
        ClusterState state = follower.state();
        return askOwners(
                change,
                ErrorCode.UNAVAILABLE,
                (journalId, set) -> new ClusterCalls.Promote(state, journalId, set.tableId(), set.durability()));
    }

    private CompletableFuture<Void> conclude(Command.TableChange change) {
        ClusterState state = follower.state();
        return askOwners(
                change, ErrorCode.OUTCOME_UNKNOWN, (journalId, _) -> new ClusterCalls.SyncJournal(state, journalId));
    }

    /**
     * Asks each owner of a table that is to have a journal, or to be kept by its engine. Other changes need nothing of
     * them.
     */
    private CompletableFuture<Void> askOwners(
            Command.TableChange change,
            ErrorCode codeOfFailure,
            BiFunction<Long, Command.SetDurability, Request<Done>> request) {
        ClusterState state = follower.state();
        if (!(change instanceof Command.SetDurability set)
                || (set.durability() == Durability.NONE
                        && state.table(set.tableId())
                                .filter(table -> table.home().durable())
                                .isEmpty())) {
            return CompletableFuture.completedFuture(null);
        }
        CompletableFuture<?>[] answers = state.table(set.tableId()).stream()
                .flatMap(table -> table.tablets().stream())
                .map(Tablet::journalId)
                .distinct()
                .map(id -> state.writerOf(id)
                        .map(owner -> peers.call(
                                owner.peerAddress(), Lane.COMMAND, request.apply(id, set), Timing.LONG_CALL_NS))
                        .orElseGet(() -> CompletableFuture.failedFuture(
                                new RamjetException(ErrorCode.UNAVAILABLE, "a part of it is being recovered"))))
                .toArray(CompletableFuture<?>[]::new);
        return CompletableFuture.allOf(answers).exceptionally(failure -> {
            throw new RamjetException(
                    codeOfFailure, "the table could not be made durable: " + DurableFiles.reason(failure));
        });
    }
}
