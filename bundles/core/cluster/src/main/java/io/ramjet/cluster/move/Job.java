package io.ramjet.cluster.move;

import io.ramjet.api.ErrorCode;
import io.ramjet.api.RamjetException;
import io.ramjet.cluster.Overview;
import io.ramjet.coordinator.ClusterState;
import io.ramjet.coordinator.ClusterState.Member;
import io.ramjet.coordinator.Command;
import io.ramjet.coordinator.Move;
import io.ramjet.master.move.Inlet;
import io.ramjet.memory.NativeBuffer;
import io.ramjet.peer.Agenda;
import io.ramjet.peer.Done;
import io.ramjet.peer.Lane;
import io.ramjet.peer.Loaded;
import io.ramjet.peer.Payload;
import io.ramjet.peer.Request;
import java.util.LinkedHashSet;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.function.LongConsumer;
import java.util.function.Supplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * This master's work of taking in one move's records, forward or back: its calls to the holder and to the coordinator,
 * and its progress. Every result completes on the loop. After the job's end none completes, and payloads are freed.
 */
final class Job {
    private static final Logger LOG = LoggerFactory.getLogger(Job.class);
    private static final long CALL_NS = 10_000_000_000L;
    private static final long RETRY_NS = 20_000_000;
    private static final long MAX_RETRY_NS = 500_000_000;

    /** Requests wait this long for a holder that does not answer, and are then refused. */
    private static final long PATIENCE_NS = 20_000_000_000L;

    final Site site;
    final Inlet inlet;

    private final Agenda agenda;
    private final Set<Payload> received = new LinkedHashSet<>();
    private Move move;
    private boolean ended;
    private int permille;
    private long bytes;
    private long turns;
    private long holderRate;
    private String waitsFor = "";
    private long waitingSinceNs;

    Job(Site site, Move move) {
        this.site = site;
        this.agenda = site.agenda();
        this.move = move;
        this.inlet = site.master().inlet(move);
    }

    /** The move as the newest state has it. */
    Move move() {
        return move;
    }

    /** Follows the state, and returns false if the job has ended with that. */
    boolean follow(ClusterState state) {
        Move next = state.moves().find(move.name()).orElse(null);
        if (next != null && Site.taker(next) == site.journalId()) {
            move = next;
        } else {
            ended = true;
            received.forEach(Payload::close);
            received.clear();
        }
        return !ended;
    }

    Overview.MoveReport report() {
        return new Overview.MoveReport(move.id(), permille, bytes, waitsFor);
    }

    /** Notes that so many slots have been through a step which takes this span of the progress. */
    void progress(int slots, int fromPermille, int toPermille) {
        permille = fromPermille
                + (toPermille - fromPermille) * slots / move.share().slots();
    }

    /** The requests a second that the holder last said it serves. */
    long holderRate() {
        return holderRate;
    }

    void noteHolderRate(long rate) {
        holderRate = rate;
    }

    /** Says why the job is stuck, or with an empty cause that it is not. */
    void waitFor(String cause) {
        if (waitsFor.isEmpty()) {
            waitingSinceNs = agenda.nowNs();
        }
        waitsFor = cause;
        inlet.setTrouble(!cause.isEmpty() && agenda.nowNs() - waitingSinceNs >= PATIENCE_NS ? cause : null);
    }

    /** Continues on the loop. */
    <T> CompletableFuture<T> onLoop(CompletableFuture<T> step) {
        CompletableFuture<T> result = new CompletableFuture<>();
        agenda.when(
                step,
                value -> unlessEnded(() -> result.complete(value)),
                failure -> unlessEnded(() -> result.completeExceptionally(failure)));
        return result;
    }

    CompletableFuture<Done> delay(long ns) {
        CompletableFuture<Done> over = new CompletableFuture<>();
        agenda.after(ns, () -> unlessEnded(() -> over.complete(Done.DONE)));
        return over;
    }

    /**
     * Calls the holder. Where there is a lineage, the holder's answers do not depend on who asks when, so the call is
     * repeated, through its recovery too. The answer's payload is the job's until it is given to {@link #install}.
     */
    <R extends Record> CompletableFuture<Loaded<R>> ask(Lane lane, Supplier<Request<R>> request) {
        CompletableFuture<Loaded<R>> result = new CompletableFuture<>();
        ask(lane, request, result, RETRY_NS);
        return result;
    }

    /** The turn of the next call that may take changes away from the holder. */
    long nextTurn() {
        return move.hasLineage() ? MoveCalls.NO_TURN : ++turns;
    }

    /** Has the holder stop serving, installs what comes with that, and raises the versions above the holder's. */
    CompletableFuture<Void> freeze(boolean rehearsal, Function<NativeBuffer, CompletableFuture<Void>> installer) {
        long turn = rehearsal ? MoveCalls.NO_TURN : nextTurn();
        return ask(Lane.PRIORITY, () -> new MoveCalls.Freeze(site.state(), move.name(), move.phase(), rehearsal, turn))
                .thenCompose(frozen -> {
                    frozen.answer().news().forEach(site.adopt());
                    noteHolderRate(frozen.answer().clientRate());
                    if (frozen.answer().mayRevive()) {
                        inlet.expectRevivals();
                    }
                    return install(frozen.payload(), installer)
                            .thenCompose(_ -> persist(
                                    () -> inlet.raiseVersions(frozen.answer().version())));
                });
    }

    /** Hands a payload's changes to the master, and frees it afterwards. */
    CompletableFuture<Void> install(Payload payload, Function<NativeBuffer, CompletableFuture<Void>> installer) {
        if (!received.remove(payload)) {
            return ended ? new CompletableFuture<>() : refuse("a piece was installed twice");
        }
        bytes += payload.bytes().size();
        return onLoop(installer.apply(payload.bytes()).whenComplete((_, _) -> payload.close()));
    }

    /** Submits a command until it is committed, or the move has ended. */
    CompletableFuture<Void> commit(Command command) {
        return persist(() -> site.coordinator().submit(command).thenAccept(_ -> {}));
    }

    static <T> CompletableFuture<T> refuse(String cause) {
        return CompletableFuture.failedFuture(new RamjetException(ErrorCode.INVALID_ARGUMENT, cause));
    }

    private CompletableFuture<Void> persist(Supplier<CompletableFuture<Void>> step) {
        CompletableFuture<Void> result = new CompletableFuture<>();
        persist(step, result, RETRY_NS);
        return result;
    }

    private void persist(Supplier<CompletableFuture<Void>> step, CompletableFuture<Void> result, long pauseNs) {
        agenda.when(
                step.get(),
                _ -> unlessEnded(() -> {
                    waitFor("");
                    result.complete(null);
                }),
                failure -> unlessEnded(() -> {
                    if (failure.code() == ErrorCode.INVALID_ARGUMENT) {
                        result.completeExceptionally(failure);
                    } else {
                        retry(String.valueOf(failure.getMessage()), pauseNs, next -> persist(step, result, next));
                    }
                }));
    }

    private <R extends Record> void ask(
            Lane lane, Supplier<Request<R>> request, CompletableFuture<Loaded<R>> result, long pauseNs) {
        if (ended) {
            return;
        }
        String name = site.state().masterOf(Site.holder(move));
        Member holder = site.state().writerOf(Site.holder(move)).orElse(null);
        LongConsumer again = next -> ask(lane, request, result, next);
        if (holder == null) {
            retry("node " + name + " is being recovered", pauseNs, again);
            return;
        }
        agenda.when(
                site.peers().fetch(holder.peerAddress(), lane, request.get(), CALL_NS),
                loaded -> {
                    if (ended) {
                        loaded.payload().close();
                    } else {
                        received.add(loaded.payload());
                        waitFor("");
                        result.complete(loaded);
                    }
                },
                failure -> unlessEnded(() -> {
                    String cause = "node " + name + " did not send the records: " + failure.getMessage();
                    if (move.hasLineage()) {
                        retry(cause, pauseNs, again);
                    } else {
                        result.completeExceptionally(new RamjetException(failure.code(), cause));
                    }
                }));
    }

    private void retry(String cause, long pauseNs, LongConsumer again) {
        LOG.debug("Move {} waits, because {}", move.id(), cause);
        waitFor(cause);
        agenda.after(pauseNs, () -> unlessEnded(() -> again.accept(Math.min(2 * pauseNs, MAX_RETRY_NS))));
    }

    private void unlessEnded(Runnable step) {
        if (!ended) {
            step.run();
        }
    }
}
