package io.ramjet.client.cluster;

import java.util.Set;
import java.util.concurrent.CompletableFuture;

/** The transports that a client may move to, beside the one that it has begun with. Only the loop calls it. */
public interface Guests {
    /** For a client that stays where it is. */
    Guests NONE = Set::of;

    Set<String> names();

    /** Completes when the client's transport takes locators with this scheme. */
    default CompletableFuture<Boolean> start(String name) {
        return CompletableFuture.completedFuture(true);
    }

    /** Says that the others may stop, once they have no connection. It is repeated from time to time. */
    default void keepOnly(Set<String> used) {
        // They are somebody else's.
    }
}
