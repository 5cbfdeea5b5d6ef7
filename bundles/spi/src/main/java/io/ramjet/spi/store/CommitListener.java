package io.ramjet.spi.store;

/** Follows the commit stream. */
@FunctionalInterface
public interface CommitListener {
    /**
     * Called on the committing thread under the locks of the slots, so each slot's commits come in order. It must
     * not block or call the store. Flushing or dropping a table is no commit.
     */
    void committed(Commit commit);
}
