package io.ramjet.cluster.move;

import io.ramjet.api.ErrorCode;
import io.ramjet.api.RamjetException;
import io.ramjet.coordinator.ClusterState;
import io.ramjet.coordinator.Command;
import io.ramjet.coordinator.Move;
import io.ramjet.master.move.Outlet;
import io.ramjet.memory.NativeBuffer;
import io.ramjet.peer.Done;
import io.ramjet.peer.Loaded;
import io.ramjet.peer.Payload;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiFunction;

/** Answers for the slots that this master sends. It keeps nothing for a move but the changes of a pre-copy. */
final class Holder {
    /** A pre-copy holds writers back, so it is called off when its target has been silent for this long. */
    private static final long SILENCE_NS = 10_000_000_000L;

    private final Site site;
    private final Outlet outlet;
    private final Map<Move.Name, Long> heardAtNs = new LinkedHashMap<>();
    private final Map<Move.Name, Long> lastTurn = new LinkedHashMap<>();

    Holder(Site site) {
        this.site = site;
        this.outlet = site.master().outlet();
    }

    void serve() {
        site.peers().serveLoaded(MoveCalls.Freeze.class, this::freeze);
        site.peers().serveLoaded(MoveCalls.Pull.class, this::pull);
        site.peers().serveLoaded(MoveCalls.PullKeys.class, this::pullKeys);
    }

    void tick() {
        long nowNs = site.agenda().nowNs();
        heardAtNs
                .keySet()
                .removeIf(name ->
                        site.state().moves().find(name).map(Move::hasLineage).orElse(true));
        lastTurn.keySet().retainAll(heardAtNs.keySet());
        for (Map.Entry<Move.Name, Long> heard : heardAtNs.entrySet()) {
            if (nowNs - heard.getValue() >= SILENCE_NS) {
                heard.setValue(nowNs - SILENCE_NS / 10 * 9);
                Command abandon =
                        new Command.AbandonMove(heard.getKey(), site.journalId(), "the destination fell silent");
                site.agenda().when(site.coordinator().submit(abandon), _ -> {}, _ -> {});
            }
        }
    }

    private CompletableFuture<Loaded<MoveCalls.Frozen>> freeze(MoveCalls.Freeze call) {
        site.adopt().accept(call.state());
        long clientRate = site.load().rate();
        return answer(
                call.move(),
                call.phase(),
                call.turn(),
                0,
                (move, out) -> outlet.freeze(move, call.rehearsal(), out)
                        .thenApply(version -> new MoveCalls.Frozen(
                                version, newerThan(call.state()), clientRate, outlet.mayRevive(move))));
    }

    private CompletableFuture<Loaded<MoveCalls.Pulled>> pull(MoveCalls.Pull call) {
        long clientRate = site.load().rate();
        return answer(
                call.move(),
                call.phase(),
                call.turn(),
                call.bytes() + call.bytes() / 2,
                (move, out) -> outlet.pull(move, call.cursor(), call.lastSlot(), call.bytes(), out)
                        .thenApply(pulled -> new MoveCalls.Pulled(pulled.cursor(), pulled.changeBytes(), clientRate)));
    }

    private CompletableFuture<Loaded<Done>> pullKeys(MoveCalls.PullKeys call) {
        return answer(
                call.move(),
                call.phase(),
                MoveCalls.NO_TURN,
                0,
                (move, out) -> outlet.pullKeys(move, call.keys(), out).thenApply(_ -> Done.DONE));
    }

    // The move is looked up again afterwards, because its end empties the slots.
    private <R> CompletableFuture<Loaded<R>> answer(
            Move.Name name,
            Move.Phase phase,
            long turn,
            int bytes,
            BiFunction<Move, NativeBuffer, CompletableFuture<R>> read) {
        Move move = held(name, phase);
        if (turn != MoveCalls.NO_TURN) {
            if (turn != lastTurn.getOrDefault(name, MoveCalls.NO_TURN) + 1) {
                throw new RamjetException(ErrorCode.UNAVAILABLE, "it was asked for the changes out of turn");
            }
            lastTurn.put(name, turn);
        }
        if (!move.hasLineage()) {
            heardAtNs.put(name, site.agenda().nowNs());
        }
        Payload payload = site.peers().payloads().take(Math.max(1, bytes));
        return CompletableFuture.completedFuture(move)
                .thenCompose(_ -> read.apply(move, payload.bytes()))
                .thenApplyAsync(
                        answer -> {
                            held(name, phase);
                            return new Loaded<>(answer, payload);
                        },
                        site.agenda())
                .whenComplete((_, failure) -> {
                    if (failure != null) {
                        payload.close();
                    }
                });
    }

    private Move held(Move.Name name, Move.Phase phase) {
        return site.state()
                .moves()
                .find(name)
                .filter(move -> move.phase() == phase && Site.holder(move) == site.journalId())
                .orElseThrow(() -> new RamjetException(ErrorCode.UNAVAILABLE, "it has no such part in the move"));
    }

    private List<ClusterState> newerThan(ClusterState other) {
        ClusterState own = site.state();
        return own.version() > other.version() ? List.of(own) : List.of();
    }
}
