package io.ramjet.master.transit;

import io.ramjet.master.home.Notes;
import io.ramjet.master.journal.Admission;
import io.ramjet.master.move.Inlet;
import io.ramjet.master.move.Lanes;
import io.ramjet.master.move.Wants;
import io.ramjet.master.session.Parts;
import io.ramjet.master.table.HeldTable;
import io.ramjet.master.table.Tables;
import io.ramjet.master.upkeep.TableCopier;
import io.ramjet.memory.NativeBuffer;
import io.ramjet.spi.replication.Share;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.Executor;
import java.util.function.LongPredicate;
import org.jspecify.annotations.Nullable;

/** Takes slots into this master, and empties those that have left. */
final class Intake {
    private final Tables tables;
    private final Parts parts;
    private final Notes notes;
    private final int segmentBytes;
    private final Executor lane;
    private final Installer bulk;
    private final Installer urgent;
    private final Map<Arrival, TableCopier> copiers = new LinkedHashMap<>();

    Intake(Tables tables, Parts parts, Notes notes, int segmentBytes, Lanes lanes) {
        this.notes = notes;
        this.tables = tables;
        this.parts = parts;
        this.segmentBytes = segmentBytes;
        this.lane = lanes.intake();
        this.bulk = new Installer(parts, lane);
        this.urgent = new Installer(parts, lanes.loop());
    }

    Inlet inlet(Arrival arrival) {
        return new Door(arrival);
    }

    void erase(Share share) {
        HeldTable table = tables.find(share.tableId());
        parts.results().drop(share);
        for (int slot = share.firstSlot(); table != null && slot <= share.lastSlot(); slot++) {
            parts.locks().lock(slot);
            try {
                if (table.isLive() && !table.isEmpty(slot)) {
                    table.drop(slot, slot);
                }
            } finally {
                parts.locks().unlock(slot, 0);
            }
        }
    }

    void eraseLater(Share share) {
        lane.execute(() -> erase(share));
    }

    void release(Arrival arrival) {
        lane.execute(() -> Optional.ofNullable(copiers.remove(arrival)).ifPresent(TableCopier::close));
    }

    void close() {
        bulk.close();
        urgent.close();
        copiers.values().forEach(TableCopier::close);
    }

    // A slice at a time, so that a recovery's steps get their turns on the lane.
    private void copy(Arrival arrival, long bytes, CompletableFuture<Integer> copied) {
        try {
            Installer.requireRunning(arrival);
            TableCopier copier = copiers.computeIfAbsent(arrival, this::startCopier);
            CompletionStage<?> obstacle = copier.admit(Admission.Purpose.WRITE);
            long before = copier.copiedBytes();
            if (obstacle != null) {
                var _ = obstacle.whenCompleteAsync((_, _) -> copy(arrival, bytes, copied), lane);
            } else if (!copier.copySlice(bytes)) {
                copied.complete(arrival.range().lastSlot() + 1);
            } else if (copier.copiedBytes() - before >= bytes) {
                copied.complete(copier.slot());
            } else {
                long left = bytes - (copier.copiedBytes() - before);
                lane.execute(() -> copy(arrival, left, copied));
            }
        } catch (RuntimeException e) {
            copied.completeExceptionally(e);
        }
    }

    private TableCopier startCopier(Arrival arrival) {
        TableCopier copier = new TableCopier(tables, parts, segmentBytes);
        copier.start(List.of(arrival.range()), Long.MAX_VALUE);
        return copier;
    }

    private final class Door implements Inlet {
        private final Arrival arrival;

        Door(Arrival arrival) {
            this.arrival = arrival;
        }

        @Override
        public CompletableFuture<Long> begin() {
            return CompletableFuture.supplyAsync(
                    () -> {
                        Installer.requireRunning(arrival);
                        erase(arrival.range());
                        return parts.journal().tail();
                    },
                    lane);
        }

        @Override
        public CompletableFuture<Void> overwrite(NativeBuffer changes) {
            return bulk.install(arrival, changes, true);
        }

        @Override
        public CompletableFuture<Void> underlay(NativeBuffer changes, boolean isUrgent) {
            return (isUrgent ? urgent : bulk).install(arrival, changes, false);
        }

        @Override
        public CompletableFuture<Void> raiseVersions(long floor) {
            return parts.versions().peek() >= floor
                    ? CompletableFuture.completedFuture(null)
                    : parts.versions().renew();
        }

        @Override
        public void expectRevivals() {
            arrival.expectRevivals();
        }

        @Override
        public void open(LongPredicate isHot) {
            arrival.open(isHot);
        }

        @Override
        public Wants wants() {
            return arrival.wants();
        }

        @Override
        public void noteArrived(int[] ranges) {
            arrival.noteArrived(ranges);
        }

        @Override
        public void setTrouble(@Nullable String cause) {
            arrival.setTrouble(cause);
        }

        @Override
        public CompletableFuture<Integer> replicate(int bytes) {
            CompletableFuture<Integer> copied = new CompletableFuture<>();
            lane.execute(() -> copy(arrival, bytes, copied));
            return copied.thenCompose(slot -> sync().thenApply(_ -> slot));
        }

        @Override
        public CompletableFuture<Void> sync() {
            HeldTable table = arrival.table();
            if (table.isKept()) {
                return notes.keep(table, table.housing(), arrival.range(), () -> !arrival.hasEnded());
            }
            return table.isJournalled() ? parts.journal().sync() : CompletableFuture.completedFuture(null);
        }
    }
}
