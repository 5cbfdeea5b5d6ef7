package io.ramjet.spi.replication;

import java.io.IOException;
import java.util.List;

/**
 * The copies of one journal. The master reads what is stored, then calls {@link #resume}, and from there on the
 * replicator pulls from the {@link JournalFeed}. A segment's successor exists durably before its last bytes are stored.
 */
public interface Replicator extends AutoCloseable {
    /** The stored segments, in order. */
    List<Long> segments() throws IOException;

    /** Where a segment is or should be, for messages. */
    String locate(long segment);

    int length(long segment) throws IOException;

    /**
     * Reads the first bytes of a segment.
     *
     * @throws IOException also if the copy belongs to another journal or has a newer format
     */
    void read(long journalId, long segment, long address, int length) throws IOException;

    /** Starts a journal of one empty segment. */
    void create(long journalId) throws IOException;

    /**
     * Cuts off all that follows the end, makes all before it durable, and starts to pull.
     *
     * @param knownDurable the position up to which the copies are known to be fsynced
     */
    void resume(long journalId, long knownDurable, long end, JournalFeed feed) throws IOException;

    /** Says that the feed has more. Any thread may call it, once for each batch. */
    void wake();

    /** Makes all that is filled durable, if it can, and stops. */
    @Override
    void close();
}
