package io.ramjet.master.transit;

import io.ramjet.api.ErrorCode;
import io.ramjet.api.RamjetException;
import io.ramjet.coordinator.Move;
import io.ramjet.format.ChangeFormat;
import io.ramjet.master.calls.SavedResults;
import io.ramjet.master.move.Lanes;
import io.ramjet.master.move.Outlet;
import io.ramjet.master.move.WantedKey;
import io.ramjet.master.session.Parts;
import io.ramjet.master.table.Cells;
import io.ramjet.master.table.CopiedChanges;
import io.ramjet.master.table.EngineSessions;
import io.ramjet.master.table.HeldTable;
import io.ramjet.master.table.Transit;
import io.ramjet.memory.NativeBuffer;
import io.ramjet.spi.Key;
import io.ramjet.spi.RecordView;
import io.ramjet.spi.RecordVisitor;
import io.ramjet.spi.engine.EngineSession;
import io.ramjet.spi.engine.EngineTable;
import io.ramjet.spi.engine.NotResident;
import io.ramjet.spi.replication.Share;
import io.ramjet.spi.store.Commit;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.Executor;
import java.util.function.ToLongFunction;
import org.jspecify.annotations.Nullable;

/** Reads the slots that leave, in pieces under their locks. */
final class SlotReader implements Outlet {
    private static final int PIECE_RECORDS = 256;

    /** By how much a piece may pass what was asked for, unless it is one record. */
    private static final int SLACK_BYTES = 1 << 20;

    private static final int KEYS_BYTES = 1 << 20;

    private final Transits transits;
    private final Parts parts;
    private final Executor lane;
    private final Executor loop;
    private final EngineSessions engines = new EngineSessions();
    private final EngineSessions loopEngines = new EngineSessions();

    SlotReader(Transits transits, Parts parts, Lanes lanes) {
        this.loop = lanes.loop();
        this.transits = transits;
        this.parts = parts;
        this.lane = lanes.outlet();
    }

    @Override
    public CompletableFuture<Long> freeze(Move move, boolean rehearsal, NativeBuffer out) {
        HeldTable table = transits.table(move);
        Departure departure = rehearsal || move.hasLineage() ? null : transits.departure(move);
        if (departure != null) {
            departure.pause();
        }
        return CompletableFuture.supplyAsync(
                        () -> {
                            readCells(table, move.share(), out);
                            if (departure != null) {
                                departure.drainTo(out);
                            }
                            parts.results()
                                    .visit(
                                            move.share(),
                                            (key, result) -> append(out, table, SavedResults.SPACE, key, result));
                            return parts.versions().peek();
                        },
                        lane)
                .thenCompose(version -> table.isJournalled()
                        ? parts.journal().sync().thenApply(_ -> version)
                        : CompletableFuture.completedFuture(version))
                .thenCombine(parts.quarantine().whenOver(), (version, _) -> version);
    }

    @Override
    public boolean mayRevive(Move move) {
        return transits.table(move).mayHaveEvicted();
    }

    @Override
    public CompletableFuture<Pulled> pull(Move move, long cursor, int lastSlot, int bytes, NativeBuffer out) {
        HeldTable table = transits.table(move);
        Departure departure = move.hasLineage() ? null : transits.departure(move);
        return CompletableFuture.completedFuture(cursor)
                .thenComposeAsync(at -> pullFrom(table, departure, at, lastSlot, bytes, out), lane);
    }

    private CompletionStage<Pulled> pullFrom(
            HeldTable table, @Nullable Departure departure, long cursor, int lastSlot, int bytes, NativeBuffer out) {
        long at = cursor;
        try {
            while (Outlet.slotOf(at) <= lastSlot && out.size() < bytes) {
                if (departure != null) {
                    departure.reach(Outlet.slotOf(at));
                }
                at = readPiece(table, at, bytes - out.size(), out);
            }
        } catch (NotResident e) {
            long from = at;
            return e.whenRead().thenComposeAsync(_ -> pullFrom(table, departure, from, lastSlot, bytes, out), lane);
        }
        return CompletableFuture.completedFuture(new Pulled(at, departure == null ? 0 : departure.drainTo(out)));
    }

    @Override
    public CompletableFuture<Void> pullKeys(Move move, List<WantedKey> keys, NativeBuffer out) {
        HeldTable table = transits.table(move);
        Key key = new Key();
        RecordView record = new RecordView();
        CompletionStage<?> read = null;
        try (NativeBuffer bytes = new NativeBuffer()) {
            for (int i = 0; i < keys.size() && out.size() < KEYS_BYTES; i++) {
                WantedKey wanted = keys.get(i);
                bytes.truncate(0);
                bytes.append(wanted.bytes());
                parts.binder().bindInSlot(key, bytes.address(), bytes.size(), wanted.slot());
                try {
                    boolean found = loopEngines.of(table).get(table.space(wanted.space()), key, record);
                    append(out, table, wanted.space(), key, found ? record : null);
                } catch (NotResident e) {
                    read = read != null ? read : e.whenRead();
                }
            }
        } finally {
            loopEngines.exit();
        }
        return read == null || out.size() > 0
                ? CompletableFuture.completedFuture(null)
                : read.toCompletableFuture().thenComposeAsync(_ -> pullKeys(move, keys, out), loop);
    }

    void close() {
        engines.close();
        loopEngines.close();
    }

    private void readCells(HeldTable table, Share range, NativeBuffer out) {
        for (int slot = range.firstSlot(); slot <= range.lastSlot(); slot++) {
            parts.locks().lock(slot);
            Map<Cells.Name, byte[]> cells = table.cells().of(slot);
            parts.locks().unlock(slot, 0);
            if (!cells.isEmpty()) {
                for (Map.Entry<Cells.Name, byte[]> cell : cells.entrySet()) {
                    CopiedChanges.visit(
                            slot,
                            cell.getKey(),
                            cell.getValue(),
                            (space, key, record) -> append(out, table, space, key, record));
                }
            }
        }
    }

    private long readPiece(HeldTable table, long cursor, int bytes, NativeBuffer out) {
        int slot = Outlet.slotOf(cursor);
        boolean subs = (cursor & EngineSession.END_OF_SLOT) != 0;
        long prefix = cursor & (EngineSession.END_OF_SLOT - 1);
        int start = out.size();
        parts.locks().lock(slot);
        try {
            if (!table.isLive()) {
                throw new RamjetException(ErrorCode.UNAVAILABLE, "the table has been dropped or flushed");
            }
            Transit transit = subs || prefix > 0 ? null : table.ownership().transitOf(slot);
            for (Cells.Name name : transit == null ? List.<Cells.Name>of() : transit.tombstones(slot)) {
                CopiedChanges.visit(slot, name, null, (space, key, none) -> append(out, table, space, key, none));
            }
            long next = scan(table, subs ? Commit.SUB_RECORDS : Commit.RECORDS, slot, prefix, bytes, out);
            boolean goesOn = next < EngineSession.END_OF_SLOT || (!subs && table.hasSubRecords(slot));
            return goesOn ? cursor - prefix + next : Outlet.cursorAt(slot + 1);
        } catch (NotResident e) {
            out.truncate(start);
            throw e;
        } finally {
            parts.locks().unlock(slot, 0);
            engines.exit();
        }
    }

    private long scan(HeldTable table, int space, int slot, long prefix, int bytes, NativeBuffer out) {
        EngineTable records = table.space(space);
        long meanBytes =
                ChangeFormat.FIXED_BYTES + records.payloadBytes(slot, slot) / Math.max(1, records.count(slot, slot));
        int limit = Math.clamp(2L * bytes / meanBytes, 1, PIECE_RECORDS);
        ToLongFunction<RecordVisitor> piece = visitor -> engines.of(table).scan(records, slot, prefix, limit, visitor);
        int start = out.size();
        int budget = bytes + SLACK_BYTES;
        long[] total = {0};
        long next = piece.applyAsLong((key, record) -> {
            total[0] += ChangeFormat.size(key, record);
            if (total[0] <= budget) {
                append(out, table, space, key, record);
            }
        });
        if (total[0] <= budget) {
            return next;
        }
        out.truncate(start);
        long cut = cutOf(piece, budget);
        return Math.min(cut, piece.applyAsLong((key, record) -> {
            if (key.hash() >>> Integer.SIZE < cut) {
                append(out, table, space, key, record);
            }
        }));
    }

    /** An engine may visit several huge records however few it is asked for. This is the prefix at which to stop. */
    private static long cutOf(ToLongFunction<RecordVisitor> piece, int budget) {
        Map<Long, Long> sizes = new TreeMap<>();
        long end = piece.applyAsLong((key, record) ->
                sizes.merge(key.hash() >>> Integer.SIZE, (long) ChangeFormat.size(key, record), Long::sum));
        long total = 0;
        for (Map.Entry<Long, Long> size : sizes.entrySet()) {
            if (total > 0 && total + size.getValue() > budget) {
                return size.getKey();
            }
            total += size.getValue();
        }
        return end;
    }

    private static void append(NativeBuffer out, HeldTable table, int space, Key key, @Nullable RecordView record) {
        ChangeFormat.append(out, table.id(), space, key, record == null ? 0 : record.version(), record);
    }
}
