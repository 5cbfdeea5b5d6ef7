package io.ramjet.engine.bullet;

import io.ramjet.spi.Key;
import io.ramjet.spi.RecordView;
import io.ramjet.spi.engine.EngineTable;
import io.ramjet.spi.engine.WriteBatch;
import io.ramjet.spi.engine.WriteResult;
import org.jspecify.annotations.Nullable;

/**
 * Applies a batch of removals that the logs cannot hold straight to the back, as one transaction.
 *
 * <p>The logs must have been empty at some time during the write. All earlier changes are then durable in the back, and
 * recovery has no record by which to revive one of the keys. The next cut commits the back first, so no later change
 * outlasts the batch.
 */
final class Bypass {
    private final Parts parts;
    private final BackReader back;

    /** The same removals, from the tables' containers. */
    private record InBack(WriteBatch batch) implements WriteBatch {
        @Override
        public int size() {
            return batch.size();
        }

        @Override
        public EngineTable table(int index) {
            return ((BulletTable) batch.table(index)).back;
        }

        @Override
        public Key key(int index) {
            return batch.key(index);
        }

        @Override
        public @Nullable RecordView record(int index) {
            return null;
        }
    }

    Bypass(Parts parts, BackReader back) {
        this.parts = parts;
        this.back = back;
    }

    /** The holder names this thread in the slots' locks, which keep misses from filling the keys in again. */
    WriteResult remove(WriteBatch batch, long holder) {
        int locked = 0;
        try {
            while (locked < batch.size()) {
                BulletTable table = (BulletTable) batch.table(locked);
                Key key = batch.key(locked);
                long state = table.forceOpen(key.slot());
                Slots.lockFor(state, holder);
                locked++;
                evict(table, state, key);
            }
            WriteResult result = back.enter().write(new InBack(batch));
            parts.logs.beforeNextCut(parts.back::commit);
            return result;
        } finally {
            back.exit();
            for (int i = 0; i < locked; i++) {
                release((BulletTable) batch.table(i), batch.key(i).slot(), holder);
            }
        }
    }

    private void evict(BulletTable table, long state, Key key) {
        long entry = table.index.remove(key);
        if (entry != 0) {
            Slots.add(state, Slots.COLD, Entries.isTombstone(entry) ? 0 : 1);
            parts.front.retire(entry);
        }
    }

    private void release(BulletTable table, int slot, long holder) {
        long state = table.slots.state(slot);
        if (Slots.isHeldBy(state, holder)) {
            long charge = Slots.get(state, Slots.CHARGE);
            table.slots.recount(slot);
            parts.space.addLive(Slots.get(state, Slots.CHARGE) - charge);
            Slots.unlock(state);
        }
    }
}
