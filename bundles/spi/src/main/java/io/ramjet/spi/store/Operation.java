package io.ramjet.spi.store;

/**
 * A procedure over declared keys that yields one atomic journal entry. It may be run again after
 * {@link Outcome#PENDING}, so whatever else it did, such as writing a reply, is the caller's to undo unless the
 * outcome is {@link Outcome#DONE}.
 */
public interface Operation {
    /** The {@link #intentOwner} of an operation that is part of no transaction. */
    long NO_OWNER = 0;

    /** Names the keys. The context knows them by their order, from zero; a key may be named twice. */
    void declare(KeySet keys);

    /** Reads and stages changes. It runs under locks, so it must not block. If it throws, nothing is applied. */
    void run(OperationContext context);

    /** Whose intent locks this operation may pass. A key under another owner's lock makes it pending. */
    default long intentOwner() {
        return NO_OWNER;
    }
}
