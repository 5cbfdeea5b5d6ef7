package io.ramjet.master.upkeep;

import io.ramjet.api.Limits;
import io.ramjet.master.session.Parts;
import io.ramjet.master.table.HeldTable;
import io.ramjet.spi.dispatch.BackgroundWork;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;

/** Frees the tables that have been flushed or dropped, a few slots at a time. */
final class Reaper implements BackgroundWork {
    private static final long SLICE_NS = 1_000_000;
    private static final long IDLE_NS = 60_000_000_000L;
    private static final int STEP_SLOTS = 8;

    private final Parts parts;
    private final Queue<Dead> queue = new ConcurrentLinkedQueue<>();

    private volatile CompletableFuture<Void> last = CompletableFuture.completedFuture(null);
    private int slot;

    Reaper(Parts parts) {
        this.parts = parts;
    }

    /** Takes a table that is no longer live. One thread calls it at a time, and then wakes the work. */
    void add(HeldTable table) {
        Dead dead = new Dead(table, new CompletableFuture<>());
        queue.add(dead);
        last = dead.freed();
    }

    /** Completes when the tables taken so far are freed. Callers wait for it, which bounds the queue. */
    CompletableFuture<Void> freed() {
        return last;
    }

    @Override
    public long runSlice() {
        long deadlineNs = parts.clock().monotonicNs() + SLICE_NS;
        for (Dead dead = queue.peek(); dead != null; dead = queue.peek()) {
            if (parts.clock().monotonicNs() - deadlineNs >= 0) {
                return 0;
            }
            // Whoever locks a slot after this finds the table dead, so the engine has it to itself.
            for (int i = slot; i < slot + STEP_SLOTS; i++) {
                parts.locks().lock(i);
                parts.locks().unlock(i, 0);
            }
            dead.table().drop(slot, slot + STEP_SLOTS - 1);
            slot = (slot + STEP_SLOTS) % Limits.SLOTS;
            if (slot == 0) {
                dead.table().destroy();
                queue.remove().freed().complete(null);
            }
        }
        return IDLE_NS;
    }

    private record Dead(HeldTable table, CompletableFuture<Void> freed) {}
}
