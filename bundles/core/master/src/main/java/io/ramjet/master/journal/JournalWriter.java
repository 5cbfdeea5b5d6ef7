package io.ramjet.master.journal;

import static io.ramjet.format.EntryFormat.CONTROL_BYTES;
import static io.ramjet.format.EntryFormat.HEADER_BYTES;

import io.ramjet.format.EntryFormat;
import io.ramjet.spi.replication.Position;
import java.util.concurrent.atomic.AtomicLong;

/** One thread's pen for the journal: {@link #reserve}, fill the body, {@link #commit}. It allocates nothing. */
public final class JournalWriter implements AutoCloseable {
    private static final long IDLE = Long.MAX_VALUE;

    private final Journal journal;
    private final EntryFormat format;
    private final AtomicLong filling = new AtomicLong(IDLE);

    private long position;
    private long entry;
    private int entryBytes;

    JournalWriter(Journal journal, EntryFormat format) {
        this.journal = journal;
        this.format = format;
    }

    /** Reserves an entry of changes, and returns the address of its body. */
    public long reserve(int bodyBytes) {
        entryBytes = HEADER_BYTES + bodyBytes;
        journal.reserve(this, entryBytes);
        return entry + HEADER_BYTES;
    }

    /** Finishes the reserved entry, and returns the position after it. */
    public long commit() {
        format.finish(entry, position, EntryFormat.CHANGES, entryBytes);
        filling.setRelease(IDLE);
        return position + entryBytes;
    }

    @Override
    public void close() {
        // An entry that was never filled must go on holding the replicator back.
        if (filling() == IDLE) {
            journal.forget(this);
        }
    }

    long appendMark(long synced) {
        journal.reserve(this, CONTROL_BYTES);
        format.writeControl(entry, position, EntryFormat.MARK, synced);
        filling.setRelease(IDLE);
        return position + CONTROL_BYTES;
    }

    /** Announces where the entry will be if the reservation succeeds. */
    void place(Segment segment, long newPosition) {
        position = newPosition;
        entry = segment.address + Position.offset(newPosition);
        filling.setRelease(newPosition);
    }

    /** The start of the entry that is being filled, if any. */
    long filling() {
        return filling.getAcquire();
    }
}
