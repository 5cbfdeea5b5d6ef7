package io.ramjet.protocol.resp.cluster;

import io.ramjet.protocol.resp.command.Suspension;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;

/** The heap that a node's forwarded requests take until they are answered. Any thread may call it. */
public final class Backlog {
    /** It has room for the largest request. */
    public static final long MAX_BYTES = 160 << 20;

    private final long limitBytes;
    private final AtomicLong bytes = new AtomicLong();
    private CompletableFuture<Void> freed = new CompletableFuture<>();

    public Backlog(long limitBytes) {
        this.limitBytes = limitBytes;
    }

    /** Counts more bytes, or throws the suspension that waits for room. */
    void take(long more) {
        if (!tryTake(more)) {
            // Taken before the second try, so that no release is missed.
            CompletableFuture<Void> next = nextRelease();
            if (!tryTake(more)) {
                throw new Suspension(next);
            }
        }
    }

    void release(long fewer) {
        bytes.addAndGet(-fewer);
        CompletableFuture<Void> waiters;
        synchronized (this) {
            waiters = freed;
            freed = new CompletableFuture<>();
        }
        waiters.complete(null);
    }

    private synchronized CompletableFuture<Void> nextRelease() {
        return freed;
    }

    private boolean tryTake(long more) {
        for (long before = bytes.get(); before + more <= limitBytes; before = bytes.get()) {
            if (bytes.compareAndSet(before, before + more)) {
                return true;
            }
        }
        return false;
    }
}
