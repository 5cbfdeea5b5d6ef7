package io.ramjet.cluster.move;

import io.ramjet.api.ErrorCode;
import io.ramjet.api.RamjetException;
import io.ramjet.coordinator.Move;
import io.ramjet.master.move.Outlet;
import io.ramjet.memory.NativeBuffer;
import io.ramjet.peer.Lane;
import io.ramjet.spi.migration.Transfer;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import org.jspecify.annotations.Nullable;

/** The facade's first way: all records and then all changes, in one order, into memory and the journal. */
final class Copying {
    private final Job job;
    private final int lastSlot;
    private long cursor;
    private boolean busy;
    private boolean paused;
    private boolean complete;
    private @Nullable RamjetException leftOut;

    Copying(Job job) {
        this.job = job;
        this.lastSlot = job.move().order().lastSlot();
        this.cursor = Outlet.cursorAt(job.move().order().firstSlot());
    }

    boolean hasBegun() {
        return busy || cursor > Outlet.cursorAt(job.move().order().firstSlot());
    }

    /** Whether all of the slots is durable here, and the holder serves them no more. */
    boolean isComplete() {
        return complete;
    }

    // What is copied after the scan is made durable at once, which leaves the pause little to wait for.
    CompletableFuture<Transfer.Copied> copy(int bytes) {
        if (busy || paused) {
            return Job.refuse("the strategy copied out of turn");
        }
        busy = true;
        return pull(bytes)
                .thenCompose(copied ->
                        copied.scanned() ? sync().thenApply(_ -> copied) : CompletableFuture.completedFuture(copied))
                .thenApply(copied -> {
                    busy = false;
                    return copied;
                });
    }

    CompletableFuture<Void> pause() {
        if (busy || paused || !isScanned()) {
            return Job.refuse("the strategy paused the source before all was copied");
        }
        paused = true;
        return job.freeze(false, this::overwrite).thenCompose(_ -> sync()).thenRun(() -> complete = true);
    }

    /**
     * Takes in all that the target of a move which has turned back holds. That is frozen first, and never changes. It
     * goes on past records that do not fit, and fails only at the end, since a later removal may make room for them.
     */
    CompletableFuture<Void> takeBack(int bytes) {
        CompletableFuture<Void> pulled = new CompletableFuture<>();
        job.site
                .agenda()
                .when(job.freeze(false, this::overwrite), _ -> pullAll(bytes, pulled), pulled::completeExceptionally);
        return pulled.thenCompose(_ -> leftOut == null ? sync() : CompletableFuture.failedFuture(leftOut));
    }

    private void pullAll(int bytes, CompletableFuture<Void> pulled) {
        if (isScanned()) {
            pulled.complete(null);
        } else {
            job.site.agenda().when(pull(bytes), _ -> pullAll(bytes, pulled), pulled::completeExceptionally);
        }
    }

    private CompletableFuture<Transfer.Copied> pull(int bytes) {
        Move move = job.move();
        return job.ask(
                        Lane.MOVE,
                        () -> new MoveCalls.Pull(move.name(), move.phase(), cursor, lastSlot, bytes, job.nextTurn()))
                .thenCompose(pulled -> job.install(pulled.payload(), this::overwrite)
                        .exceptionally(this::rethrowUnlessLeftOut)
                        .thenApply(_ -> {
                            cursor = pulled.answer().cursor();
                            job.noteHolderRate(pulled.answer().clientRate());
                            job.progress(Outlet.slotOf(cursor) - move.order().firstSlot(), 0, 990);
                            return new Transfer.Copied(
                                    isScanned(), pulled.answer().changeBytes());
                        }));
    }

    private @Nullable Void rethrowUnlessLeftOut(Throwable failure) {
        if (job.move().hasLineage()
                && failure instanceof RamjetException full
                && full.code() == ErrorCode.OUT_OF_MEMORY) {
            leftOut = full;
            return null;
        }
        throw new CompletionException(failure);
    }

    private boolean isScanned() {
        return Outlet.slotOf(cursor) > lastSlot;
    }

    private CompletableFuture<Void> overwrite(NativeBuffer changes) {
        return job.inlet.overwrite(changes);
    }

    private CompletableFuture<Void> sync() {
        return job.onLoop(job.inlet.sync());
    }
}
