package io.ramjet.master.journal;

import io.ramjet.api.ErrorCode;
import io.ramjet.api.RamjetException;
import io.ramjet.spi.Clock;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import org.jspecify.annotations.Nullable;

/**
 * A master's right to answer. The coordinator gives its tablets away only when this has run out. A lease that is
 * renewed after a lapse shows that they never were, so requests wait through a short one. Any thread may call it.
 */
public final class Lease {
    private static final long PATIENCE_NS = 3_000_000_000L;
    private static final long GRACE_NS = 1_000_000_000L;
    private static final String LOST =
            "this node has no lease, because it cannot reach a majority of the coordinator's voters";

    private final Clock clock;
    private volatile boolean alone;
    private volatile long untilNs;
    private volatile @Nullable String loss;
    private boolean revoked;
    private volatile Runnable listener = () -> {};
    private CompletableFuture<Void> change = new CompletableFuture<>();

    public Lease(Clock clock) {
        this.clock = clock;
        this.untilNs = clock.monotonicNs();
    }

    public boolean isHeld() {
        return alone || clock.monotonicNs() - untilNs < 0;
    }

    /** For how long it is sure to hold, up to a limit that is less than the moment which company gives. */
    public long remainingNs(long limitNs) {
        return alone ? limitNs : Math.min(limitNs, untilNs - clock.monotonicNs());
    }

    /** Says whether this is the only member, which needs no lease. One that gets company has a moment to get one. */
    public void setAlone(boolean newAlone) {
        if (alone != newAlone) {
            extend(clock.monotonicNs() + GRACE_NS);
            synchronized (this) {
                alone = newAlone && !revoked;
            }
        }
    }

    /** Ends the lease for good. */
    public void revoke(String cause) {
        synchronized (this) {
            revoked = true;
            alone = false;
            untilNs = clock.monotonicNs();
            loss = cause;
        }
        announce();
    }

    /** Holds the lease up to a time of the monotonic clock. */
    public void extend(long newUntilNs) {
        synchronized (this) {
            if (!revoked && newUntilNs - untilNs > 0) {
                untilNs = newUntilNs;
                loss = isHeld() ? null : loss;
            }
        }
        announce();
    }

    /** Gives the lease up for lost if it has lapsed for long. It is called a few times a second. */
    public void review() {
        synchronized (this) {
            if (loss != null || alone || clock.monotonicNs() - untilNs < PATIENCE_NS) {
                return;
            }
            loss = LOST;
        }
        announce();
    }

    /**
     * When a request that found no lease should try again.
     *
     * @throws RamjetException if the lease is lost
     */
    public synchronized CompletionStage<?> awaited() {
        String cause = loss;
        if (cause != null) {
            throw new RamjetException(ErrorCode.UNAVAILABLE, cause);
        }
        return isHeld() ? CompletableFuture.completedFuture(null) : change;
    }

    @Nullable
    String failure() {
        return loss;
    }

    void onChange(Runnable newListener) {
        listener = newListener;
    }

    private void announce() {
        CompletableFuture<Void> waiters;
        synchronized (this) {
            waiters = change;
            change = new CompletableFuture<>();
        }
        waiters.complete(null);
        listener.run();
    }
}
