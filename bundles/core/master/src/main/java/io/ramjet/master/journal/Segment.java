package io.ramjet.master.journal;

import io.ramjet.format.EntryFormat;

/** A segment in memory, from when it opens until it is durable. */
final class Segment {
    final long id;
    final long address;
    final int capacity;

    /** Set when it is sealed, under the journal's lock. */
    int length;

    Segment(long id, long address, int capacity) {
        this.id = id;
        this.address = address;
        this.capacity = capacity;
    }

    /** The first live segment, as this one's opening lists it. */
    long firstListed() {
        return EntryFormat.number(address);
    }

    /** Whether an entry fits at this offset, and leaves room for the seal. */
    boolean fits(int offset, int entryBytes) {
        return entryBytes <= capacity - offset - EntryFormat.CONTROL_BYTES;
    }
}
