package io.ramjet.master.export;

import io.ramjet.spi.Clock;
import java.util.concurrent.CompletableFuture;
import java.util.function.BooleanSupplier;

/**
 * The first moments of a master. The process before it may have been killed with its copies in place, and clients
 * believe those until their leases end. So this one serves nothing, changes no table and gives no slot away until then.
 */
public final class Quarantine {
    private final Clock clock;
    private final BooleanSupplier hintsMayExist;
    private final long endNs;
    private final CompletableFuture<Void> over = new CompletableFuture<>();
    private boolean reported;

    /** The process before this one has ended. */
    public Quarantine(Clock clock, BooleanSupplier hintsMayExist) {
        this.clock = clock;
        this.hintsMayExist = hintsMayExist;
        endNs = clock.monotonicNs() + Exports.MAX_LEASE_NS;
    }

    /** Whether the master may serve. It is asked only when the coordinator's state is known to be fresh. */
    public boolean release() {
        if (!over.isDone() && hasPassed()) {
            over.complete(null);
        }
        return over.isDone();
    }

    public CompletableFuture<Void> whenOver() {
        return hasPassed() ? CompletableFuture.completedFuture(null) : over.copy();
    }

    /** Ends it when its time is up. It is called a few times a second, and returns true once. */
    public boolean review() {
        if (reported || clock.monotonicNs() - endNs < 0) {
            return false;
        }
        reported = true;
        over.complete(null);
        return true;
    }

    private boolean hasPassed() {
        return clock.monotonicNs() - endNs >= 0 || !hintsMayExist.getAsBoolean();
    }
}
