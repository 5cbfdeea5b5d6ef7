package io.ramjet.master.move;

import io.ramjet.coordinator.Move;
import io.ramjet.memory.NativeBuffer;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/**
 * Reads slots for the other side of a move, as changes. The loop makes the calls, for a move that the newest state has
 * in this phase; and what they read counts only if that still holds when they complete.
 */
public interface Outlet {
    /** A cursor is a slot, then a bit for its sub-records, and then a hash prefix. */
    int SLOT_SHIFT = Integer.SIZE + 1;

    static long cursorAt(int slot) {
        return (long) slot << SLOT_SHIFT;
    }

    static int slotOf(long cursor) {
        return (int) (cursor >>> SLOT_SHIFT);
    }

    /**
     * Waits for the last requests on the slots, and reads what must reach the other side before it serves: cells, saved
     * results, and the last changes of a pre-copy, which this pauses. It completes when all of the slots is durable,
     * with a version above any that they hold.
     *
     * @param rehearsal whether to go on serving; what is read then means nothing
     */
    CompletableFuture<Long> freeze(Move move, boolean rehearsal, NativeBuffer out);

    /** Whether a recovery of this side may bring back records that a cache has evicted. */
    boolean mayRevive(Move move);

    /** Reads about this many bytes of records and tombstones, and then, in a pre-copy, the changes so far. */
    CompletableFuture<Pulled> pull(Move move, long cursor, int lastSlot, int bytes, NativeBuffer out);

    /** Reads some of the keys, and at least one. A key that has no record is shown as removed. */
    CompletableFuture<Void> pullKeys(Move move, List<WantedKey> keys, NativeBuffer out);

    /**
     * The end of a pull.
     *
     * @param changeBytes how much of it is changes that were made since the one before
     */
    record Pulled(long cursor, int changeBytes) {}
}
