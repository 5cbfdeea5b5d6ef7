package io.ramjet.spi.replication;

import org.jspecify.annotations.Nullable;

/** A master's journal as its {@link Replicator} sees it. Places in it are {@link Position}s. */
public interface JournalFeed {
    /** A position before which every byte is final. */
    long filled();

    /** The position up to which replies wait for an fsync. The rest is due within a second. */
    long syncWanted();

    /** Where a segment's bytes are. They stay until {@link #onSynced} has reported a later segment. */
    long address(long segment);

    /** The length of a segment before the one that {@link #filled} is in. */
    int length(long segment);

    /** Segments before this one may be dropped. */
    long firstNeeded();

    /** Seals the head, and returns the new one's id. */
    long roll();

    /** Asks for a checkpoint, because a segment can no longer be copied. */
    void onDamage();

    /** Every copy is with its operating system up to here. */
    void onWritten(long position);

    /** Every copy is fsynced up to here. One thread calls it at a time. */
    void onSynced(long position);

    /** The copies cannot be written, for this cause; or, with null, they can again. */
    void onFailure(@Nullable String cause);

    /** The bytes that the copies' disks can still take. */
    void onFreeSpace(long bytes);
}
