package io.ramjet.cluster.move;

import io.ramjet.coordinator.Move;
import io.ramjet.master.move.Outlet;
import io.ramjet.master.move.WantedKey;
import io.ramjet.memory.NativeBuffer;
import io.ramjet.peer.Lane;
import io.ramjet.peer.Payload;
import io.ramjet.spi.migration.Transfer;
import io.ramjet.spi.replication.Share;
import io.ramjet.spi.store.Commit;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.function.LongPredicate;

/** The facade's second way: this master serves the slots, and their records come after it. */
final class Pulling {
    private static final int MAX_PARTITIONS = 64;
    private static final int MAX_WAITING_PIECES = 4;
    private static final int MAX_KEYS = 256;

    /** More than this is not installed on the loop, which also renews the lease. */
    private static final int URGENT_BYTES = 256 << 10;

    private static final int PULLED_PERMILLE = 600;

    private final Job job;
    private final Share range;
    private final List<Run> runs = new ArrayList<>();
    private boolean replicating;
    private int durableUpTo;

    Pulling(Job job) {
        this.job = job;
        this.range = job.move().share();
    }

    boolean isOpen() {
        return !runs.isEmpty();
    }

    /** Whether all of the slots is durable here. */
    boolean isComplete() {
        return durableUpTo > range.lastSlot();
    }

    /** Starts to serve, after the handover. */
    CompletableFuture<List<Transfer.Partition>> open(int partitions, LongPredicate isHot) {
        int count = Math.clamp(partitions, 1, Math.min(MAX_PARTITIONS, range.slots()));
        return job.freeze(false, changes -> underlay(changes, true)).thenApply(_ -> {
            for (int i = 0; i < count; i++) {
                runs.add(new Run(
                        range.firstSlot() + range.slots() * i / count,
                        range.firstSlot() + range.slots() * (i + 1) / count - 1));
            }
            publish();
            job.inlet.open(isHot);
            return List.copyOf(runs);
        });
    }

    /** Goes through the calls of a handover and a priority pull while the source serves on, and keeps nothing. */
    CompletableFuture<Void> rehearse() {
        Function<NativeBuffer, CompletableFuture<Void>> discard = changes -> {
            changes.truncate(0);
            return underlay(changes, true);
        };
        List<WantedKey> anyKey = List.of(new WantedKey(Commit.RECORDS, range.firstSlot(), new byte[1]));
        return job.freeze(true, discard)
                .thenCompose(_ -> job.ask(
                        Lane.PRIORITY, () -> new MoveCalls.PullKeys(job.move().name(), Move.Phase.COPYING, anyKey)))
                .thenCompose(found -> job.install(found.payload(), discard));
    }

    CompletableFuture<Void> fetch(Transfer.Want kind, int count) {
        List<WantedKey> keys = job.inlet.wants().take(kind, Math.clamp(count, 1, MAX_KEYS));
        return job.ask(Lane.PRIORITY, () -> new MoveCalls.PullKeys(job.move().name(), Move.Phase.HANDED_OVER, keys))
                .thenCompose(found -> job.install(
                        found.payload(),
                        changes -> underlay(changes, true)
                                .thenRun(() -> job.inlet.wants().settle(keys))));
    }

    CompletableFuture<Boolean> replicate(int bytes) {
        if (replicating || !isOpen() || arrivedSlots() < range.slots()) {
            return Job.refuse("the strategy journalled the records out of turn");
        }
        replicating = true;
        return job.onLoop(job.inlet.replicate(bytes)).thenApply(slot -> {
            replicating = false;
            durableUpTo = slot;
            job.progress(slot - range.firstSlot(), PULLED_PERMILLE, 1000);
            return !isComplete();
        });
    }

    private CompletableFuture<Void> underlay(NativeBuffer changes, boolean awaited) {
        return job.inlet.underlay(changes, awaited && changes.size() <= URGENT_BYTES);
    }

    private int arrivedSlots() {
        return runs.stream().mapToInt(run -> run.arrivedUpTo - run.firstSlot).sum();
    }

    private void publish() {
        int[] ranges = new int[2 * runs.size()];
        for (int i = 0; i < runs.size(); i++) {
            ranges[2 * i] = runs.get(i).firstSlot;
            ranges[2 * i + 1] = runs.get(i).arrivedUpTo;
        }
        job.inlet.noteArrived(ranges);
        job.progress(arrivedSlots(), 0, PULLED_PERMILLE);
    }

    /** A partition. Its completion range grows only over pieces that have all been installed. */
    private final class Run implements Transfer.Partition {
        final int firstSlot;
        int arrivedUpTo;

        private final int lastSlot;
        private final Deque<Pulled> uninstalled = new ArrayDeque<>();
        private long cursor;
        private boolean pulling;

        Run(int firstSlot, int lastSlot) {
            this.firstSlot = firstSlot;
            this.lastSlot = lastSlot;
            this.arrivedUpTo = firstSlot;
            this.cursor = Outlet.cursorAt(firstSlot);
        }

        @Override
        public CompletableFuture<Transfer.Piece> pull(int bytes) {
            if (pulling || Outlet.slotOf(cursor) > lastSlot || uninstalled.size() > MAX_WAITING_PIECES) {
                return Job.refuse("the strategy pulled out of turn");
            }
            pulling = true;
            MoveCalls.Pull pull = new MoveCalls.Pull(
                    job.move().name(), Move.Phase.HANDED_OVER, cursor, lastSlot, bytes, MoveCalls.NO_TURN);
            return job.ask(Lane.MOVE, () -> pull).thenApply(pulled -> {
                pulling = false;
                cursor = pulled.answer().cursor();
                job.noteHolderRate(pulled.answer().clientRate());
                Pulled piece = new Pulled(this, pulled.payload(), Outlet.slotOf(cursor));
                uninstalled.add(piece);
                return piece;
            });
        }

        void advance() {
            while (!uninstalled.isEmpty() && uninstalled.getFirst().installed) {
                Pulled piece = uninstalled.removeFirst();
                arrivedUpTo = piece.nextSlot;
                publish();
                piece.covered.complete(null);
            }
        }
    }

    private final class Pulled implements Transfer.Piece {
        final CompletableFuture<Void> covered = new CompletableFuture<>();
        final int nextSlot;
        boolean installed;

        private final Run run;
        private final Payload payload;

        Pulled(Run run, Payload payload, int nextSlot) {
            this.run = run;
            this.payload = payload;
            this.nextSlot = nextSlot;
        }

        @Override
        public boolean isLast() {
            return nextSlot > run.lastSlot;
        }

        @Override
        public CompletableFuture<?> install() {
            return job.install(payload, changes -> underlay(changes, false)).thenCompose(_ -> {
                installed = true;
                run.advance();
                return covered;
            });
        }
    }
}
