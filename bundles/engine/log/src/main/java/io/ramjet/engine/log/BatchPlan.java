package io.ramjet.engine.log;

import io.ramjet.memory.Memory;
import io.ramjet.spi.Key;
import io.ramjet.spi.engine.WriteBatch;
import java.util.Arrays;

/** The changes of a batch that count, which are the last for each key, and what is known of each. It is reused. */
final class BatchPlan {
    private static final int KEPT_CHANGES = 1024;

    private final Key probe = new Key();
    private Change[] changes = {};
    // Open addressing by hash: one more than a change's number, or zero.
    private int[] byHash = {};
    private int size;

    /** One key's change. */
    static final class Change {
        int position;
        long hash;
        /** Zero for a removal from a slot that does not exist. */
        long slot;

        boolean holdsLock;
        boolean opensSlot;
        long oldRecord;
        long newRecord;
    }

    int size() {
        return size;
    }

    Change get(int number) {
        return changes[number];
    }

    void load(WriteBatch batch) {
        int count = batch.size();
        if (changes.length < count) {
            changes = new Change[Math.max(count, 2 * changes.length)];
            Arrays.setAll(changes, _ -> new Change());
            byHash = new int[4 * changes.length];
        }
        int mask = 4 * Integer.highestOneBit(count) - 1;
        Arrays.fill(byHash, 0, mask + 1, 0);
        size = 0;
        for (int position = 0; position < count; position++) {
            probe.set(batch.key(position));
            int cell = (Long.hashCode(probe.hash()) + probe.slot()) & mask;
            while (byHash[cell] != 0 && !isSameKey(batch, position, changes[byHash[cell] - 1])) {
                cell = (cell + 1) & mask;
            }
            if (byHash[cell] == 0) {
                byHash[cell] = ++size;
            }
            reset(changes[byHash[cell] - 1], position);
        }
    }

    /** Lets go of what an unusually large batch needed. */
    void trim() {
        if (changes.length > KEPT_CHANGES) {
            changes = new Change[0];
            byHash = new int[0];
        }
        size = 0;
    }

    private void reset(Change change, int position) {
        change.position = position;
        change.hash = probe.hash();
        change.slot = 0;
        change.holdsLock = false;
        change.opensSlot = false;
        change.oldRecord = 0;
        change.newRecord = 0;
    }

    private boolean isSameKey(WriteBatch batch, int position, Change earlier) {
        if (earlier.hash != probe.hash() || !batch.table(earlier.position).equals(batch.table(position))) {
            return false;
        }
        Key key = batch.key(earlier.position);
        return key.slot() == probe.slot()
                && key.length() == probe.length()
                && Memory.equal(key.address(), probe.address(), probe.length());
    }
}
