package io.ramjet.spi.protocol;

import io.ramjet.spi.store.StoreSession;
import java.util.concurrent.CompletionStage;

/** All that a connection has delivered and its session has not consumed. It holds during one call. */
public interface Batch {
    long address();

    int length();

    /** The running thread's session, already begun. */
    StoreSession store();

    ReplyBuffer replies();

    /** Whether enough replies wait for now. The session stops, and is served again when they have left. */
    boolean isFull();

    /**
     * Serves the session again when the stage completes, either way, even if no input is left; and not before. Replies
     * that the session still owes for this batch wait for its ticket, and must all be in the next batch that has any.
     */
    void suspend(CompletionStage<?> until);

    /** Sends the replies so far, ignores further input, and closes. */
    void closeAfterReplies();
}
