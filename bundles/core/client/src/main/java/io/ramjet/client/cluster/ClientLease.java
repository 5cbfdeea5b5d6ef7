package io.ramjet.client.cluster;

import io.ramjet.api.ErrorCode;
import io.ramjet.api.RamjetException;
import io.ramjet.rpc.Route;
import java.util.BitSet;
import java.util.Objects;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** A client's identity: its lease, the ids of its changes, and the mark below which all of them have ended. */
final class ClientLease {
    /** Bounds the results that a node keeps for one client while one slow change holds the mark down. */
    static final int MAX_UNACKNOWLEDGED = 1 << 17;

    private static final long RETRY_NS = TimeUnit.MILLISECONDS.toNanos(100);
    private static final long REFUSED_RETRY_NS = TimeUnit.SECONDS.toNanos(1);

    private final boolean enabled;

    // Bit i says that the call with id base + i has ended. Ended calls are not kept, since they hold their values.
    private BitSet ended = new BitSet();
    private long base = 1;
    private long mark = 1;
    private long nextCallId = 1;

    private long id = Route.NO_CLIENT;
    private long clusterId;
    private boolean wanted;
    private boolean opening;
    private @Nullable RamjetException failure;
    private boolean forgone;
    private long retryAtNs;

    /** Without it, no change has an identity. */
    ClientLease(boolean enabled) {
        this.enabled = enabled;
    }

    long id() {
        return id;
    }

    long mark() {
        return mark;
    }

    /** Why changes wait for a lease, if they do. */
    @Nullable
    String obstacle() {
        return id != Route.NO_CLIENT || failure == null ? null : "no lease could be had: " + failure.getMessage();
    }

    /** Readies a call for an attempt, or ends it. It returns false if the call must wait. */
    boolean stamp(Call<?> call) {
        if (!enabled || call.table == null || !call.canApply() || (id != Route.NO_CLIENT && call.clientId == id)) {
            return true;
        }
        if (call.doubtful) {
            call.giveUp("the client's lease ended before an answer came");
            return true;
        }
        if (id == Route.NO_CLIENT) {
            return stampWithoutLease(call);
        }
        if (nextCallId - mark >= MAX_UNACKNOWLEDGED) {
            return false;
        }
        long clientId = id;
        long callId = nextCallId++;
        call.clientId = clientId;
        call.callId = callId;
        call.follow(() -> acknowledge(clientId, callId));
        return true;
    }

    /** Whether to ask for a lease now. After true, one of {@link #opened} and {@link #notOpened} follows. */
    boolean startsOpening(long nowNs) {
        boolean starts = wanted && !opening && (failure == null || nowNs - retryAtNs >= 0);
        opening |= starts;
        return starts;
    }

    void opened(long newId) {
        id = newId;
        opening = false;
        wanted = false;
        failure = null;
        forgone = false;
    }

    /** A lone node's coordinator that refuses cannot write. Changes then go without a lease, and so at most once. */
    void notOpened(RamjetException error, boolean loneNode, long nowNs) {
        opening = false;
        wanted = false;
        failure = error;
        forgone = loneNode && !(error instanceof Call.Unanswered) && !isOverLimit();
        retryAtNs = nowNs + (forgone || isOverLimit() ? REFUSED_RETRY_NS : RETRY_NS);
    }

    /** Forgets a lease that has ended, if it is still this one. The next change takes another. */
    void lose(long clientId) {
        if (clientId == id) {
            id = Route.NO_CLIENT;
            ended = new BitSet();
            base = nextCallId;
            mark = nextCallId;
        }
    }

    /** Another cluster has given the same id to another client. */
    void belongTo(long newClusterId) {
        if (newClusterId != clusterId) {
            clusterId = newClusterId;
            lose(id);
        }
    }

    private boolean stampWithoutLease(Call<?> call) {
        wanted = true;
        call.clientId = Route.NO_CLIENT;
        if (isOverLimit()) {
            call.giveUp(Objects.requireNonNull(failure).getMessage());
        }
        return forgone || call.hasEnded();
    }

    private boolean isOverLimit() {
        return failure != null && failure.code() == ErrorCode.TOO_LARGE;
    }

    private void acknowledge(long clientId, long callId) {
        if (clientId != id || callId < mark) {
            return;
        }
        ended.set((int) (callId - base));
        int next = ended.nextClearBit((int) (mark - base));
        mark = base + next;
        if (next >= MAX_UNACKNOWLEDGED) {
            ended = ended.get(next, Math.max(next, ended.length()));
            base = mark;
        }
    }
}
