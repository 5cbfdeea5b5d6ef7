package io.ramjet.client.cluster;

import io.ramjet.api.ErrorCode;
import io.ramjet.api.RamjetException;
import io.ramjet.rpc.BodyReader;
import io.ramjet.rpc.Request;
import io.ramjet.rpc.Route;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A request through all its attempts. Once it is queued only the loop touches it, and ends it exactly once. */
final class Call<T> {
    private static final byte[] NO_NAME = {};

    /** Null for a call that any node answers. */
    final @Nullable String table;

    final Request<T> request;
    final long deadlineNs;
    final Kind kind;

    /** Its place among the client's calls. */
    long sequence;

    // Where the router last sent it.
    byte[] tableName = NO_NAME;
    long tableId;
    long mapVersion;

    // Its identity, which stays for as long as an attempt may have run.
    long clientId = Route.NO_CLIENT;
    long callId;

    /** That of its latest attempt, while that is unanswered; otherwise zero. */
    long frameId;

    /** Whether its latest attempt has asked for a hint. */
    boolean asksForHint;
    /** A time before its latest attempt left. */
    long askedAtNs;
    /** Whether an earlier attempt may have run, or may yet. */
    boolean doubtful;

    /** How many of its replies were retracted. */
    int retractions;

    /** For a read that is repeated: a later change of its key, which an earlier attempt may have applied. */
    @Nullable
    Call<?> laterChange;

    private final Ending<T> ending;
    private @Nullable List<Runnable> followers;
    private boolean ended;
    private boolean ranLast;

    /** Who a call is for. */
    enum Kind {
        /** A caller that may go on to further calls, which must take effect after it. */
        PIPELINED,
        /** A caller that waits for it. */
        AWAITED,
        /** The client itself, which asks one node once. */
        OWN
    }

    Call(@Nullable String table, Request<T> request, long deadlineNs, Kind kind, Ending<T> ending) {
        this.table = table;
        this.request = request;
        this.deadlineNs = deadlineNs;
        this.kind = kind;
        this.ending = ending;
    }

    boolean mutates() {
        return request.opcode().mutates();
    }

    boolean hasEnded() {
        return ended;
    }

    /** Whether someone outside the client still waits for it. */
    boolean isAwaited() {
        return !ended && kind != Kind.OWN;
    }

    /** Whether the latest attempt could change something. One for a table that the map lacks cannot. */
    boolean canApply() {
        return mutates() && (table == null || tableId != Route.NO_TABLE);
    }

    /** Whether it may be sent again without knowing what became of the latest attempt. */
    boolean isRepeatable() {
        return kind != Kind.OWN && (!canApply() || clientId != Route.NO_CLIENT);
    }

    /** Runs the step when the call has ended. */
    void follow(Runnable step) {
        if (followers == null) {
            followers = new ArrayList<>(1);
        }
        followers.add(step);
    }

    /**
     * Ends the call with a reply's body.
     *
     * @param repeated whether the result is an earlier attempt's
     */
    void answer(BodyReader body, boolean repeated) {
        T result;
        try {
            result = request.result().apply(body);
        } catch (RuntimeException | OutOfMemoryError e) {
            doubtful = true;
            giveUp("the reply could not be read (" + e + ")");
            return;
        }
        ranLast = !repeated;
        Call<?> change = laterChange;
        if (change == null) {
            succeed(result);
        } else if (change.ended) {
            overtaken();
        } else {
            change.follow(() -> {
                if (change.ranLast) {
                    succeed(result);
                } else {
                    overtaken();
                }
            });
        }
    }

    /** Ends the call with an error that the node has saved as its result, and that so holds for every attempt. */
    void answer(RamjetException error, boolean repeated) {
        ranLast = !repeated;
        end(error);
    }

    /** Ends the call with an error that is about its latest attempt only. */
    void fail(RamjetException error) {
        boolean unknown = error.code() == ErrorCode.OUTCOME_UNKNOWN;
        if (mutates() && doubtful && !unknown) {
            giveUp(error.getMessage());
        } else {
            end(unknown && !mutates() ? new RamjetException(ErrorCode.UNAVAILABLE, error.getMessage()) : error);
        }
    }

    /** Ends the call without an answer, and says what is known of its outcome. */
    void giveUp(String cause) {
        if (kind == Kind.OWN) {
            end(new Unanswered(cause));
        } else if (!mutates()) {
            end(new RamjetException(ErrorCode.UNAVAILABLE, cause + "; try again"));
        } else if (doubtful || (frameId != 0 && canApply())) {
            end(new RamjetException(ErrorCode.OUTCOME_UNKNOWN, cause + "; the call may or may not have been applied"));
        } else {
            end(new RamjetException(ErrorCode.UNAVAILABLE, cause + "; the call was not applied"));
        }
    }

    void succeed(T result) {
        if (!ended) {
            ended = true;
            ending.succeed(result);
            tellFollowers();
        }
    }

    private void overtaken() {
        giveUp("the read's reply was lost, and a later change by this client may have been applied since");
    }

    private void end(RamjetException error) {
        if (!ended) {
            ended = true;
            ending.fail(error);
            tellFollowers();
        }
    }

    private void tellFollowers() {
        if (followers != null) {
            followers.forEach(Runnable::run);
        }
    }

    /** How one of the client's own calls fails when no node refused it. */
    static final class Unanswered extends RamjetException {
        private static final long serialVersionUID = 1L;

        Unanswered(String cause) {
            super(ErrorCode.UNAVAILABLE, cause);
        }

        // Any read that the owner answers before the source ends one, and no user sees the trace.
        @Override
        public synchronized Throwable fillInStackTrace() {
            return this;
        }
    }
}
