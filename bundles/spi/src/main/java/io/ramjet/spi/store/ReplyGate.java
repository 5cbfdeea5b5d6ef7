package io.ramjet.spi.store;

import org.jspecify.annotations.Nullable;

/** Tells when the journal is durable past everything that a batch wrote or saw. Any thread may call it. */
public interface ReplyGate {
    /** The ticket of a batch that waits for nothing. */
    long NO_WAIT = 0;

    boolean passes(long ticket);

    /** Why the journal is stuck, or null. While it is, a reply that does not pass becomes an unknown outcome. */
    @Nullable
    String failure();

    /** Registers a callback for a thread that holds replies. It runs on the journal's threads, so it must be brief. */
    Watch watch(Runnable wake);

    /** A reusable one-shot alarm. */
    interface Watch extends Subscription {
        /** Asks for one call when the journal next advances or fails. Arm first, then look at the tickets again. */
        void arm();
    }
}
