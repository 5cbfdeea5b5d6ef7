package io.ramjet.engine.tiered;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/** Where writers and fetches that found no DRAM wait for the keeper. Any thread may call it. */
final class Room {
    private static final long VERDICT_NS = TimeUnit.SECONDS.toNanos(1);

    private @Nullable CompletableFuture<Void> next;
    private volatile @Nullable Thread keeper;
    private volatile @Nullable Verdict verdict;

    private record Verdict(String cause, long chargedBytes, long atNs) {}

    void listen(Thread thread) {
        keeper = thread;
    }

    void ring() {
        LockSupport.unpark(keeper);
    }

    synchronized CompletableFuture<Void> request() {
        if (next == null) {
            next = new CompletableFuture<>();
            ring();
        }
        return next;
    }

    synchronized boolean hasWaiters() {
        return next != null;
    }

    /** Hands the keeper all who have come so far. */
    synchronized @Nullable CompletableFuture<Void> takeWaiters() {
        CompletableFuture<Void> waiters = next;
        next = null;
        return waiters;
    }

    /** Says that no room can be made while so much is stored. */
    void giveUp(String cause, long chargedBytes) {
        verdict = new Verdict(cause, chargedBytes, System.nanoTime());
    }

    /** Why waiting is of no use, if the keeper has given up within a second and nothing has been removed since. */
    @Nullable
    String hopeless(long chargedBytes) {
        Verdict last = verdict;
        return last != null && chargedBytes >= last.chargedBytes() && System.nanoTime() - last.atNs() < VERDICT_NS
                ? last.cause()
                : null;
    }
}
