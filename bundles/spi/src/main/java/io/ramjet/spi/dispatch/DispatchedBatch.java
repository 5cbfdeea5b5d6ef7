package io.ramjet.spi.dispatch;

import org.jspecify.annotations.Nullable;

/**
 * One connection's requests, in a dispatch's hands. They run in order, and one thread has the batch at a time, so a
 * dispatch that passes it from thread to thread cannot disturb the order of effects or of replies.
 */
public interface DispatchedBatch {
    /** The slot of a request that has no key on this node. */
    int NO_SLOT = -1;

    /** The slot of the first request's first key, or {@link #NO_SLOT}. */
    int firstSlot();

    /**
     * Runs requests on this thread, until the sieve turns one down or the batch ends. A request that was turned down
     * runs in the next call, whose sieve is not asked about it.
     *
     * @param sieve null to keep every request
     * @return true if the batch has ended, after which the dispatch must not touch it
     */
    boolean run(@Nullable Sieve sieve);
}
