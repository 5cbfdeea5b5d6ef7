package io.ramjet.master.session;

import io.ramjet.master.table.SlotLocks;
import io.ramjet.spi.store.Operation;
import io.ramjet.spi.store.Outcome;
import java.util.Arrays;
import java.util.List;

/** Runs operations: declare, lock the slots in order, run, commit, unlock. */
final class OperationRunner {
    private final SlotLocks locks;
    private final Staging staging;
    private final Committer committer;

    private int[] slots = new int[16];

    OperationRunner(SlotLocks locks, Staging staging, Committer committer) {
        this.locks = locks;
        this.staging = staging;
        this.committer = committer;
    }

    /** A refusal is thrown. */
    Outcome run(Operation operation, long nowMs) {
        staging.reset(nowMs, operation.intentOwner());
        operation.declare(staging);
        int count = distinctSlots(staging.declared());
        for (int i = 0; i < count; i++) {
            locks.lock(slots[i]);
        }
        try {
            return runLocked(operation);
        } finally {
            long position = committer.takePosition();
            for (int i = 0; i < count; i++) {
                locks.unlock(slots[i], position);
            }
        }
    }

    private Outcome runLocked(Operation operation) {
        List<Item> keys = staging.declared();
        for (int i = 0; i < keys.size(); i++) {
            Item item = keys.get(i);
            if (!item.table.isLive()) {
                return Outcome.STALE_TABLE;
            }
            if (staging.isBlocked(item)) {
                committer.proceedUnless(item.table.cells().intentReleased(item.key.slot()));
                return Outcome.PENDING;
            }
            committer.dependOn(item.table, SlotLocks.position(locks.sample(item.key.slot())));
        }
        operation.run(staging);
        return committer.commit(staging.changes()) ? Outcome.DONE : Outcome.PENDING;
    }

    private int distinctSlots(List<Item> keys) {
        if (slots.length < keys.size()) {
            slots = new int[2 * keys.size()];
        }
        for (int i = 0; i < keys.size(); i++) {
            slots[i] = keys.get(i).key.slot();
        }
        Arrays.sort(slots, 0, keys.size());
        int count = 0;
        for (int i = 0; i < keys.size(); i++) {
            if (count == 0 || slots[count - 1] != slots[i]) {
                slots[count++] = slots[i];
            }
        }
        return count;
    }
}
