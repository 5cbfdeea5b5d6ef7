package io.ramjet.heap;

import static io.ramjet.heap.SlotStates.CHARGE;
import static io.ramjet.heap.SlotStates.ENTRIES;
import static io.ramjet.heap.SlotStates.EXPIRING;
import static io.ramjet.heap.SlotStates.FILLED;
import static io.ramjet.heap.SlotStates.PAYLOAD;
import static io.ramjet.heap.SlotStates.RESERVED;

import io.ramjet.api.Limits;
import io.ramjet.memory.Memory;
import io.ramjet.spi.Key;
import io.ramjet.spi.engine.EngineSession;
import java.util.function.LongConsumer;

/**
 * One table's index from keys to entries, which are addresses that its owner allocates, reads and retires. Each slot
 * has its own open-addressed array, rebuilt half full when it is three quarters full or nearly empty, so an entry costs
 * about {@link #BYTES_PER_ENTRY} and a rebuild takes time in proportion to one slot.
 *
 * <p>{@link #find}, {@link #scan} and {@link RecordPrefetcher} take no lock, and run inside an epoch beside everything.
 * The owner keeps the calls that change one slot apart; they need no epoch. Any thread may read the counters.
 */
public final class HashIndex {
    /** What {@link #put} answers when the heap has no room for the index to grow. */
    public static final long NO_ROOM = -1;

    public static final int BYTES_PER_ENTRY = 14;

    private static final int SPARSE = 8;

    private final Heap heap;
    private final EntryFormat format;
    private final SlotStates slots;

    public HashIndex(Heap heap, EntryFormat format) {
        this.heap = heap;
        this.format = format;
        slots = new SlotStates(heap);
    }

    /** The key's entry, or zero. */
    public long find(Key key) {
        long root = slots.root(key.slot());
        if (root == 0) {
            return 0;
        }
        long hash = key.hash();
        for (long place = Cells.home(root, hash); ; place = Cells.next(root, place)) {
            long cell = Memory.getLongAcquire(place);
            if (cell == 0 || (Cells.mayHold(cell, hash) && format.matches(Cells.address(cell), key))) {
                return Cells.address(cell);
            }
        }
    }

    /** Publishes a finished entry. Returns the one that it replaces, or zero, or {@link #NO_ROOM}. */
    public long put(Key key, long entry) {
        long state = slots.open(key.slot());
        if (state == 0) {
            return NO_ROOM;
        }
        long counters = SlotStates.counters(state, key.slot());
        long place = placeOf(Memory.getLong(state), key);
        long old = 0;
        if (place != 0) {
            old = Cells.address(Memory.getLong(place));
        } else if (makeRoom(state, counters, 1)) {
            place = Cells.vacancy(Memory.getLong(state), key.hash());
            add(counters + FILLED, Memory.getLong(place) == 0 ? 1 : 0);
        } else {
            return NO_ROOM;
        }
        account(counters, entry, old);
        Memory.putLongRelease(place, Cells.cell(entry, key.hash()));
        return old;
    }

    /** Returns the entry that the key had, or zero. It needs no memory. */
    public long remove(Key key) {
        long state = slots.state(key.slot());
        long root = state == 0 ? 0 : Memory.getLong(state);
        long place = placeOf(root, key);
        if (place == 0) {
            return 0;
        }
        long counters = SlotStates.counters(state, key.slot());
        long entry = Cells.address(Memory.getLong(place));
        boolean endsRun = Memory.getLong(Cells.next(root, place)) == 0;
        Memory.putLongRelease(place, endsRun ? 0 : Cells.REMOVED);
        add(counters + FILLED, endsRun ? -1 : 0);
        account(counters, 0, entry);
        shrink(state, counters);
        return entry;
    }

    /**
     * Makes sure that one more {@link #put} into the slot cannot fail, or returns false. A batch calls this for each of
     * its puts, then applies them or gives up, and then calls {@link #release} for each.
     */
    public boolean reserve(int slot) {
        long state = slots.open(slot);
        if (state == 0) {
            return false;
        }
        long counters = SlotStates.counters(state, slot);
        boolean made = makeRoom(state, counters, Memory.getInt(counters + RESERVED) + 1);
        add(counters + RESERVED, made ? 1 : 0);
        return made;
    }

    /** Ends all reservations in the slot, if there are any. */
    public void release(int slot) {
        long state = slots.state(slot);
        if (state != 0) {
            Memory.putInt(SlotStates.counters(state, slot) + RESERVED, 0);
            shrink(state, SlotStates.counters(state, slot));
        }
    }

    /** Where a step of a scan should end to meet about so many entries: above the start, and at most the slot's end. */
    public long stepEnd(int slot, long fromPrefix, int limit) {
        long state = slots.state(slot);
        long entries = state == 0 ? 0 : Memory.getInt(SlotStates.counters(state, slot) + ENTRIES);
        if (entries <= Math.max(0, limit)) {
            return EngineSession.END_OF_SLOT;
        }
        return Math.min(
                EngineSession.END_OF_SLOT, fromPrefix + Math.max(1, EngineSession.END_OF_SLOT * limit / entries));
    }

    /**
     * Visits the entries whose hashes have their top 32 bits in {@code [fromPrefix, toPrefix)}. One that is added or
     * removed meanwhile, also by the visitor, may be missed or met.
     */
    public void scan(int slot, long fromPrefix, long toPrefix, LongConsumer visitor) {
        long root = slots.root(slot);
        if (root == 0 || fromPrefix >= toPrefix) {
            return;
        }
        long place = Cells.home(root, fromPrefix << Integer.SIZE);
        long homes = (Cells.home(root, (toPrefix - 1) << Integer.SIZE) - place) / Long.BYTES;
        for (long step = 0; step < Cells.capacity(root); step++, place = Cells.next(root, place)) {
            long cell = Memory.getLongAcquire(place);
            if (Cells.holdsEntry(cell)) {
                long prefix = format.hash(Cells.address(cell)) >>> Integer.SIZE;
                if (prefix >= fromPrefix && prefix < toPrefix) {
                    visitor.accept(Cells.address(cell));
                }
            } else if (cell == 0 && step >= homes) {
                return;
            }
        }
    }

    /** Empties the slots, both ends included, and hands each entry over once it is unlinked. It needs no memory. */
    public void drop(int firstSlot, int lastSlot, LongConsumer dropped) {
        for (int slot = firstSlot; slot <= lastSlot; slot++) {
            long root = slots.root(slot);
            if (root == 0) {
                continue;
            }
            SlotStates.clear(slots.state(slot), slot);
            for (long place = Cells.address(root); place < Cells.end(root); place += Long.BYTES) {
                long cell = Memory.getLong(place);
                if (Cells.holdsEntry(cell)) {
                    dropped.accept(Cells.address(cell));
                }
            }
            heap.retire(Cells.address(root));
        }
    }

    /** Drops every slot and retires the index's own memory. Late readers find nothing, and a late put has no room. */
    public void destroy(LongConsumer dropped) {
        drop(0, Limits.SLOTS - 1, dropped);
        slots.destroy();
    }

    public long count(int firstSlot, int lastSlot) {
        return slots.sum(ENTRIES, firstSlot, lastSlot);
    }

    public long expiringCount(int firstSlot, int lastSlot) {
        return slots.sum(EXPIRING, firstSlot, lastSlot);
    }

    public long payloadBytes(int firstSlot, int lastSlot) {
        return slots.sum(PAYLOAD, firstSlot, lastSlot);
    }

    public long chargeBytes(int firstSlot, int lastSlot) {
        return slots.sum(CHARGE, firstSlot, lastSlot);
    }

    long root(int slot) {
        return slots.root(slot);
    }

    private long placeOf(long root, Key key) {
        if (root == 0) {
            return 0;
        }
        for (long place = Cells.home(root, key.hash()); ; place = Cells.next(root, place)) {
            long cell = Memory.getLong(place);
            if (cell == 0) {
                return 0;
            }
            if (Cells.mayHold(cell, key.hash()) && format.matches(Cells.address(cell), key)) {
                return place;
            }
        }
    }

    /** Without memory an array fills further, but it always keeps an empty cell, at which probes end. */
    private boolean makeRoom(long state, long counters, int more) {
        long capacity = Cells.capacity(Memory.getLong(state));
        long filled = (long) Memory.getInt(counters + FILLED) + more;
        return 4 * filled <= 3 * capacity
                || rebuild(state, counters, (long) Memory.getInt(counters + ENTRIES) + more)
                || filled < capacity - capacity / 16;
    }

    private void shrink(long state, long counters) {
        long root = Memory.getLong(state);
        long entries = Memory.getInt(counters + ENTRIES);
        if (root == 0 || Memory.getInt(counters + RESERVED) != 0) {
            return;
        }
        if (entries == 0) {
            Memory.putLongRelease(state, 0);
            Memory.putInt(counters + FILLED, 0);
            heap.retire(Cells.address(root));
        } else if (entries * SPARSE < Cells.capacity(root)) {
            rebuild(state, counters, entries);
        }
    }

    private boolean rebuild(long state, long counters, long forEntries) {
        long old = Memory.getLong(state);
        int entries = Memory.getInt(counters + ENTRIES);
        // Reservations that an earlier array had room for must find it in this one too.
        long wanted = Math.max(forEntries, (long) entries + Memory.getInt(counters + RESERVED));
        long capacity = Cells.roundUp(Math.max(Cells.MIN_CAPACITY, 2 * wanted));
        long array = heap.allocate(capacity * Long.BYTES);
        if (array == 0) {
            return false;
        }
        Memory.fill(array, capacity * Long.BYTES, (byte) 0);
        long root = Cells.root(array, capacity);
        for (long place = Cells.address(old); place < Cells.end(old); place += Long.BYTES) {
            long cell = Memory.getLong(place);
            if (Cells.holdsEntry(cell)) {
                Memory.putLong(Cells.vacancy(root, format.hash(Cells.address(cell))), cell);
            }
        }
        Memory.putInt(counters + FILLED, entries);
        Memory.putLongRelease(state, root);
        if (old != 0) {
            heap.retire(Cells.address(old));
        }
        return true;
    }

    /** Leaves the counters' cache line alone where nothing changes, as in most overwrites. */
    private void account(long counters, long added, long removed) {
        add(counters + ENTRIES, (added == 0 ? 0 : 1) - (removed == 0 ? 0 : 1));
        add(counters + EXPIRING, expiring(added) - expiring(removed));
        long payload =
                (added == 0 ? 0 : format.payloadBytes(added)) - (removed == 0 ? 0 : format.payloadBytes(removed));
        long charge = (added == 0 ? 0 : format.chargeBytes(added)) - (removed == 0 ? 0 : format.chargeBytes(removed));
        if (payload != 0 || charge != 0) {
            Memory.putLong(counters + PAYLOAD, Memory.getLong(counters + PAYLOAD) + payload);
            Memory.putLong(counters + CHARGE, Memory.getLong(counters + CHARGE) + charge);
        }
    }

    private int expiring(long entry) {
        return entry != 0 && format.expires(entry) ? 1 : 0;
    }

    private static void add(long counter, int amount) {
        if (amount != 0) {
            Memory.putInt(counter, Memory.getInt(counter) + amount);
        }
    }
}
