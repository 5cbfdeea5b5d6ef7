package io.ramjet.coordinator;

import io.ramjet.api.ErrorCode;
import io.ramjet.api.RamjetException;
import io.ramjet.coordinator.ClusterState.Clients;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;

/**
 * The coordinator's state machine. Stored commands are applied again at every start, so a released command must keep
 * its effect on every state: a new rule takes a new command.
 */
public final class Transitions {
    public static final int MAX_CLIENTS = 16_384;

    private Transitions() {}

    /**
     * The state after a command. It depends on its arguments alone.
     *
     * @throws RamjetException if the command is refused
     */
    public static ClusterState apply(ClusterState state, Command command) {
        Draft next = new Draft(state);
        switch (command) {
            case Command.Found found -> found(next, found);
            case Command.Enlist enlist -> MemberRules.enlist(next, enlist);
            case Command.DeclareDown down -> MemberRules.declareDown(next, down.journalId());
            case Command.Drain drain -> DrainRules.drain(next, drain.node());
            case Command.Drained drained -> DrainRules.drained(next, drained);
            case Command.RaiseHead raise -> MemberRules.raiseHead(next, raise);
            case Command.NextAttempt attempt -> RecoveryRules.nextAttempt(next, attempt.journalId());
            case Command.Recovered recovered -> RecoveryRules.recovered(next, recovered);
            case Command.GrantVersions grant -> grantVersions(next, grant.count());
            case Command.OpenClient _ -> openClient(next);
            case Command.CloseClients close -> closeClients(next, Set.copyOf(close.ids()));
            case Command.StartMoves start -> MoveRules.start(next, start.orders());
            case Command.HandOver handOver -> MoveRules.handOver(next, handOver);
            case Command.FinishMove finish -> MoveRules.finish(next, finish);
            case Command.AbandonMove abandon -> MoveRules.abandon(next, abandon);
            case Command.Returned returned -> MoveRules.returned(next, returned);
            case Command.MergeTablets merge -> TableRules.merge(next, merge);
            case Command.Settle settle -> settle(next, settle.journalIds());
            case Command.Choose choose -> choose(next, choose.kind(), List.of(choose.name()));
            case Command.ChooseSeveral choose -> choose(next, choose.kind(), choose.names());
            case Command.Advertise advertise -> MemberRules.advertise(next, advertise);
            case Command.StartSwap start -> SwapRules.start(next, start);
            case Command.FinishPhase finish -> SwapRules.finishPhase(next, finish);
            case Command.AbandonSwap abandon -> SwapRules.abandon(next, abandon);
            case Command.CreateTable create -> TableRules.create(next, create);
            case Command.DropTable drop -> TableRules.drop(next, drop.name());
            case Command.FlushTables flush -> TableRules.flush(next, flush.names());
            case Command.SetOneSidedReads set -> OneSidedTables.set(next, set);
            case Command.SwapTables swap -> TableRules.swap(next, swap);
            case Command.SetDurability set -> TableRules.setDurability(next, set);
        }
        SwapRules.review(next);
        return next.finish();
    }

    private static void found(Draft next, Command.Found found) {
        if (found.clusterId() == 0) {
            throw Draft.invalid("a cluster's id cannot be zero");
        }
        if (next.clusterId == 0) {
            next.clusterId = found.clusterId();
            next.hashSeed = found.hashSeed();
        }
    }

    private static void settle(Draft next, List<Long> journalIds) {
        next.settled = Stream.concat(next.settled.stream(), journalIds.stream())
                .distinct()
                .filter(next.before::isOpen)
                .toList();
    }

    private static void choose(Draft next, String kind, List<String> names) {
        Names.check("kind", kind);
        if (names.isEmpty()) {
            throw Draft.invalid("a swap needs the name of a plug-in");
        }
        names.forEach(name -> Names.check("plug-in", name));
        next.choices.put(kind, String.join(",", names));
    }

    private static void grantVersions(Draft next, long count) {
        if (count <= 0 || count > Long.MAX_VALUE - next.versionFloor) {
            throw Draft.invalid("cannot grant " + count + " versions above " + next.versionFloor);
        }
        next.versionFloor += count;
    }

    private static void openClient(Draft next) {
        List<Long> live = next.clients.live();
        if (live.size() >= MAX_CLIENTS) {
            throw new RamjetException(
                    ErrorCode.TOO_LARGE, "the cluster has its limit of " + MAX_CLIENTS + " clients; close some");
        }
        long id = next.clients.nextId();
        next.clients =
                new Clients(id + 1, Stream.concat(live.stream(), Stream.of(id)).toList());
    }

    private static void closeClients(Draft next, Set<Long> ids) {
        next.clients = new Clients(
                next.clients.nextId(),
                next.clients.live().stream().filter(id -> !ids.contains(id)).toList());
    }
}
