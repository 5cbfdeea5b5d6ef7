package io.ramjet.spi.protocol;

/** One connection's state. One thread calls it at a time, but not always the same one. */
public interface ProtocolSession {
    /**
     * Runs the whole requests at the start of the batch, in order, and writes their replies. It stops early when
     * {@link Batch#isFull}, or after {@link Batch#suspend} or {@link Batch#closeAfterReplies}.
     *
     * @return the bytes consumed; the rest starts the next batch, perhaps at another address
     */
    int serve(Batch batch);

    /**
     * Writes one "outcome unknown" error for each reply in the given bytes. They are whole replies that this session
     * wrote, and that must not leave because the journal is stuck.
     */
    void retract(long address, int length, String cause, ReplyBuffer out);

    /** The connection is closed. */
    void close();
}
