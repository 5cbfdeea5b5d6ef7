package io.ramjet.consensus.ratis;

import io.ramjet.api.ErrorCode;
import io.ramjet.api.RamjetException;
import io.ramjet.coordinator.ClusterState;
import io.ramjet.coordinator.Command;
import io.ramjet.coordinator.CommandCodec;
import io.ramjet.coordinator.Transitions;
import java.io.IOException;
import java.util.Optional;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import org.apache.ratis.protocol.RaftClientReply;
import org.apache.ratis.thirdparty.com.google.protobuf.ByteString;
import org.apache.ratis.thirdparty.com.google.protobuf.UnsafeByteOperations;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Takes commands in turn, on one thread. */
final class Committer {
    static final int MAX_WAITING_COMMANDS = 4096;
    /** How long a command may wait for its turn, and then again for its commit. */
    static final long TIMEOUT_MS = 4000;

    private static final Logger LOG = LoggerFactory.getLogger(Committer.class);

    private final Runs runs;
    private final ReplicaFolder folder;
    private final Deadlines deadlines;
    private final ExecutorService thread;
    private volatile boolean closed;

    Committer(Runs runs, Replica.Home home) {
        this.runs = runs;
        this.folder = home.folder();
        this.deadlines = home.deadlines();
        thread = new ThreadPoolExecutor(
                1,
                1,
                0,
                TimeUnit.SECONDS,
                new ArrayBlockingQueue<>(MAX_WAITING_COMMANDS),
                work -> Threads.unstarted(home.threads(), "coordinator", work));
    }

    CompletableFuture<ClusterState> submit(Command command, long term) {
        CompletableFuture<ClusterState> result = new CompletableFuture<>();
        Deadlines.Deadline turn = deadlines.after(
                TIMEOUT_MS,
                () -> result.completeExceptionally(
                        unavailable("the coordinator is busy with earlier changes; try again")));
        try {
            thread.execute(() -> {
                if (turn.cancel()) {
                    take(command, term, result);
                }
            });
        } catch (RejectedExecutionException e) {
            turn.cancel();
            result.completeExceptionally(
                    closed
                            ? stopping()
                            : unavailable(
                                    MAX_WAITING_COMMANDS + " changes wait for the coordinator already; try again"));
        }
        return result;
    }

    private void take(Command command, long term, CompletableFuture<ClusterState> result) {
        Deadlines.Deadline deadline = deadlines.after(
                TIMEOUT_MS,
                () -> result.completeExceptionally(
                        unknown("the coordinator has not committed the change in " + TIMEOUT_MS / 1000 + " s")));
        try {
            Replica replica = leader(term);
            Optional<ClusterState> unchanged = judge(replica, command);
            result.complete(unchanged.isPresent() ? unchanged.get() : commit(replica, encode(command), result));
        } catch (RuntimeException | Error e) {
            result.completeExceptionally(e);
        } finally {
            deadline.cancel();
        }
    }

    private Replica leader(long term) {
        if (closed) {
            throw stopping();
        }
        Replica replica = runs.latest().orElseThrow(Committer::notLeader);
        if (replica.isAlone()) {
            try {
                return runs.start();
            } catch (IOException e) {
                throw new RamjetException(ErrorCode.JOURNAL_UNAVAILABLE, String.valueOf(e.getMessage()), e);
            }
        }
        if (replica.leaderTerm() != term) {
            throw notLeader();
        }
        return replica;
    }

    /**
     * Keeps what would be refused, or would change nothing, out of the log. That is a read of the state, so it holds
     * only if no earlier command is undecided, and a quorum confirms that nobody else has taken the lead.
     */
    private static Optional<ClusterState> judge(Replica replica, Command command) {
        long term = replica.leaderTerm();
        if (term == 0 || !replica.isSettled()) {
            return Optional.empty();
        }
        ClusterState before = replica.machine().applied().state();
        try {
            if (!Transitions.apply(before, command).equals(before)) {
                return Optional.empty();
            }
        } catch (RamjetException refusal) {
            join(replica.confirm(term));
            throw refusal;
        }
        join(replica.confirm(term));
        return Optional.of(before);
    }

    private static ByteString encode(Command command) {
        byte[] bytes = CommandCodec.encode(command);
        if (bytes.length > RatisSettings.MAX_COMMAND_BYTES) {
            throw new RamjetException(
                    ErrorCode.TOO_LARGE,
                    "a change of " + bytes.length + " bytes is over the coordinator's limit of "
                            + RatisSettings.MAX_COMMAND_BYTES);
        }
        return UnsafeByteOperations.unsafeWrap(bytes);
    }

    private ClusterState commit(Replica replica, ByteString command, CompletableFuture<ClusterState> result) {
        CoordinatorMachine.Submission submission = replica.machine().expect(replica.nextCallId());
        try {
            await(replica, submission, replica.write(submission.callId, command), result);
        } catch (IOException e) {
            boolean revoked = runs.abandon(replica);
            if (!submission.outcome.isDone()) {
                String message = String.valueOf(folder.unwritable(e).getMessage());
                LOG.warn("A change was refused: {}", message);
                throw new RamjetException(
                        revoked ? ErrorCode.JOURNAL_UNAVAILABLE : ErrorCode.OUTCOME_UNKNOWN, message, e);
            }
        } finally {
            replica.machine().forget();
        }
        return join(submission.outcome);
    }

    /** Returns when the command has been applied, and throws {@link IOException} if this run has failed. */
    private void await(
            Replica replica,
            CoordinatorMachine.Submission submission,
            CompletableFuture<RaftClientReply> reply,
            CompletableFuture<?> result)
            throws IOException {
        for (int poll = 0; poll < Replica.PATIENCE_POLLS; poll++) {
            boolean answered = reply.isDone();
            if (Threads.isDoneWithin(submission.outcome, answered ? 0 : Replica.POLL_MS)) {
                return;
            }
            boolean alone = replica.isAlone();
            if (alone || replica.machine().logFailure() != null) {
                replica.requireWorking();
            }
            if (answered && !submission.logged) {
                throw notLeader();
            }
            if (answered && alone) {
                throw new IOException(
                        reply.isCompletedExceptionally()
                                ? reply.exceptionNow()
                                : reply.resultNow().getException());
            }
            if (!alone && (answered || closed || result.isDone() || !replica.isWorking())) {
                throw unknown("the coordinator's leader has lost its majority, and the next may commit the change");
            }
        }
        throw Replica.noAnswer();
    }

    private static <T> T join(CompletableFuture<T> future) {
        try {
            return future.join();
        } catch (CompletionException e) {
            throw e.getCause() instanceof RamjetException refusal ? refusal : e;
        }
    }

    static RamjetException notLeader() {
        return unavailable("this node does not lead the coordinator");
    }

    static RamjetException stopping() {
        return unavailable("the node is stopping");
    }

    private static RamjetException unavailable(String message) {
        return new RamjetException(ErrorCode.UNAVAILABLE, message);
    }

    private static RamjetException unknown(String message) {
        return new RamjetException(ErrorCode.OUTCOME_UNKNOWN, message);
    }

    /** Fails the commands that wait, and returns when the one under way has an outcome. */
    void close() {
        closed = true;
        thread.close();
    }
}
