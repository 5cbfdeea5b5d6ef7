package io.ramjet.engine.bullet;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** Holds other writes back while a large batch of removals waits for the logs to empty. Any thread may call it. */
final class Lull {
    // The batch is tried again within a second, unless its client has gone.
    private static final long LAPSE_NS = TimeUnit.SECONDS.toNanos(2);

    private volatile @Nullable CompletableFuture<Boolean> over;
    private long askedAtNs;

    /** Begins the lull, or prolongs it. */
    synchronized void ask() {
        askedAtNs = System.nanoTime();
        if (over == null) {
            over = new CompletableFuture<>();
        }
    }

    void end() {
        CompletableFuture<Boolean> ended;
        synchronized (this) {
            ended = over;
            over = null;
        }
        if (ended != null) {
            ended.complete(true);
        }
    }

    /** What a write must wait for, or null if it may go ahead. */
    @Nullable
    CompletionStage<?> obstacle() {
        if (over != null && hasLapsed()) {
            end();
        }
        return over;
    }

    private synchronized boolean hasLapsed() {
        return System.nanoTime() - askedAtNs > LAPSE_NS;
    }
}
