package io.ramjet.spi.store;

import io.ramjet.spi.RecordView;
import org.jspecify.annotations.Nullable;

/**
 * What a running {@link Operation} may do. Keys are named by the order in which they were declared. Reads see what
 * the operation has staged, and never an expired record. Staging copies the flyweight but not the value, whose bytes
 * must hold until the operation ends.
 */
public interface OperationContext {
    boolean read(int key, RecordView into);

    /** Stages a record, and returns the version that it will have. */
    long write(int key, RecordView record);

    /** Stages a removal, and returns whether there is a record to remove. */
    boolean remove(int key);

    /** Memory for building a value, with undefined contents, that holds until the operation ends. */
    long scratch(int bytes);

    /** A number that was never given before, for the first eight bytes of a new parent's value. */
    long newGeneration();

    /**
     * Reads a sub-record of a parent (see {@link RecordView#FIRST_PARENT_KIND}). Sub-records live in their parent's
     * slot, and vanish when it expires, is removed or takes another generation. Scans and counts pass over them.
     */
    boolean readSub(int parent, long nameAddress, int nameLength, RecordView into);

    /** Stages a sub-record. The parent must exist or be staged. */
    void writeSub(int parent, long nameAddress, int nameLength, RecordView record);

    boolean removeSub(int parent, long nameAddress, int nameLength);

    /** Reads a cell of per-slot state in the key's table and slot. */
    byte @Nullable [] readCell(SlotState state, int key, byte[] name);

    /** Stages a cell, or its removal if the value is null. The arrays are kept, and must not change. */
    void writeCell(SlotState state, int key, byte[] name, byte @Nullable [] value);

    /** Stages a durable intent lock on the key for the operation's {@link Operation#intentOwner}. */
    void lockIntent(int key);

    void unlockIntent(int key);
}
