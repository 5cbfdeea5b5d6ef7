package io.ramjet.engine.bullet;

import io.ramjet.heap.HashIndex;
import io.ramjet.pmem.table.TableSession;
import io.ramjet.spi.Key;
import io.ramjet.spi.RecordView;

/** A session's reads of keys that it did not find in the front. */
final class Misses {
    // A larger value would hold its slot's lock for long, and is read from the back about as fast.
    private static final int LARGEST_FILL_BYTES = 16 << 10;

    private final Parts parts;
    private final BackReader back;

    Misses(Parts parts, BackReader back) {
        this.parts = parts;
        this.back = back;
    }

    /** Without {@code use}, it fills nothing, and gives the value only of a kind that owns sub-records. */
    boolean read(BulletTable table, Key key, RecordView into, boolean use) {
        long state = table.slots.state(key.slot());
        if (state == 0 && use && table.count(key.slot(), key.slot()) > 0) {
            state = table.slots.open(key.slot());
        }
        if (state == 0) {
            // Nothing in the group had changed when this read began, so the back is right.
            return !table.isDestroyed() && fromBack(table, 0, key, into, use);
        }
        Slots.lock(state);
        try {
            long entry = table.index.find(key);
            if (entry != 0) {
                return Entries.read(entry, into);
            }
            return Slots.get(state, Slots.COLD) > 0 && !table.isDestroyed() && fromBack(table, state, key, into, use);
        } finally {
            Slots.unlock(state);
        }
    }

    private boolean fromBack(BulletTable table, long state, Key key, RecordView into, boolean use) {
        TableSession session = back.enter();
        try {
            boolean found = use ? session.get(table.back, key, into) : session.peek(table.back, key, into);
            if (found && !use && into.kind() < RecordView.FIRST_PARENT_KIND) {
                into.value(0, into.valueLength());
            } else if (found && !(use && state != 0 && fill(table, state, key, into))) {
                back.pin();
            }
            return found;
        } finally {
            back.exit();
        }
    }

    private boolean fill(BulletTable table, long state, Key key, RecordView record) {
        if (record.valueLength() > LARGEST_FILL_BYTES) {
            return false;
        }
        long entry = parts.front.make(key, record);
        if (entry == 0) {
            parts.evictor.hint();
            return false;
        }
        if (table.index.put(key, entry) == HashIndex.NO_ROOM) {
            parts.front.free(entry);
            return false;
        }
        Slots.add(state, Slots.COLD, -1);
        parts.counters.filled.increment();
        return Entries.read(entry, record);
    }
}
