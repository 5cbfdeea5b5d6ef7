package io.ramjet.spi.store;

import java.util.Map;
import java.util.concurrent.CompletableFuture;

/** A node's data. Any thread may call it. */
public interface Store {
    Catalog catalog();

    /** Opens a session, which one thread uses at a time. */
    StoreSession openSession();

    ReplyGate gate();

    /**
     * Registers a kind of per-slot state. Its cells are journalled under the id, and are recovered whether or not it
     * is registered by then.
     *
     * @param id from 16 to 255; lower ones are Ramjet's
     * @throws IllegalArgumentException if the id is taken under another name
     */
    SlotState registerState(int id, String name);

    /** Shows the listener every commit from now on, of tables without a journal too, until the result is closed. */
    Subscription follow(CommitListener listener);

    /** Figures for people to read, by lower-case names such as {@code memory_used_bytes}. */
    Map<String, Long> statistics();

    /** Completes when the journal has been rewritten from the records that are live now. */
    CompletableFuture<Void> checkpoint();

    ClusterView cluster();
}
