package io.ramjet.master.session;

import io.ramjet.api.ErrorCode;
import io.ramjet.api.Limits;
import io.ramjet.api.RamjetException;
import io.ramjet.format.ChangeFormat;
import io.ramjet.master.journal.Admission;
import io.ramjet.master.journal.Watermarks;
import io.ramjet.master.table.Cells;
import io.ramjet.master.table.HeldTable;
import io.ramjet.spi.Key;
import io.ramjet.spi.RecordView;
import io.ramjet.spi.engine.EngineTable;
import io.ramjet.spi.engine.WriteBatch;
import io.ramjet.spi.store.Commit;
import io.ramjet.spi.store.ReplyGate;
import io.ramjet.spi.store.Table;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** An operation's changes, checked against the limits, and shown to the engine and to the commit stream. */
final class ChangeList {
    private final List<Item> inEngine = new ArrayList<>();
    private final EngineBatch engineBatch = new EngineBatch();
    private final Announcement announcement = new Announcement();

    private List<Item> all = List.of();
    private int journalBytes;
    private boolean storesRecords;
    private long ticket;

    void reset(List<Item> changes) {
        all = changes;
        inEngine.clear();
        storesRecords = false;
        long payloadBytes = 0;
        long entryBytes = 0;
        long cellBytes = 0;
        for (int i = 0; i < changes.size(); i++) {
            Item item = changes.get(i);
            long payload = (long) item.key.length() + (item.present ? item.view.valueLength() : 0);
            payloadBytes += payload;
            item.journalled = item.table.isJournalled();
            entryBytes += item.journalled ? ChangeFormat.size(item.key, item.record()) : 0;
            storesRecords |= item.present;
            if (!item.isCell()) {
                addToEngine(item);
            } else if (item.present) {
                cellBytes += payload + Cells.OVERHEAD_BYTES;
            }
        }
        if (payloadBytes > Limits.MAX_OPERATION_BYTES) {
            throw Staging.tooLarge("an operation", payloadBytes, Limits.MAX_OPERATION_BYTES);
        }
        if (cellBytes > 0 && !changes.getFirst().table.cells().hasRoomFor(cellBytes)) {
            throw new RamjetException(
                    ErrorCode.OUT_OF_MEMORY,
                    "per-slot state has reached its limit of " + (Cells.MAX_NODE_BYTES >> 20) + " MiB");
        }
        journalBytes = (int) entryBytes;
    }

    /** The body of the journal entry, which is empty if no table has a journal. */
    int journalBytes() {
        return journalBytes;
    }

    Admission.Purpose purpose() {
        return storesRecords ? Admission.Purpose.WRITE : Admission.Purpose.REMOVAL;
    }

    WriteBatch engineBatch() {
        return engineBatch;
    }

    /** A table in the engine that takes the batch. */
    HeldTable engineTable() {
        return inEngine.getFirst().table;
    }

    Commit asCommit(long position) {
        ticket = ReplyGate.NO_WAIT;
        for (int i = 0; i < all.size(); i++) {
            ticket = Watermarks.merge(ticket, all.get(i).table.ticket(position));
        }
        return announcement;
    }

    private void addToEngine(Item item) {
        if (!inEngine.isEmpty() && !item.table.isIn(engineTable().runningEngine())) {
            throw new RamjetException(ErrorCode.INVALID_ARGUMENT, "one operation cannot write to two engines");
        }
        inEngine.add(item);
    }

    private final class EngineBatch implements WriteBatch {
        @Override
        public int size() {
            return inEngine.size();
        }

        @Override
        public EngineTable table(int index) {
            return inEngine.get(index).table.space(inEngine.get(index).space);
        }

        @Override
        public Key key(int index) {
            return inEngine.get(index).key;
        }

        @Override
        public @Nullable RecordView record(int index) {
            return inEngine.get(index).record();
        }
    }

    private final class Announcement implements Commit {
        @Override
        public long ticket() {
            return ticket;
        }

        @Override
        public int size() {
            return all.size();
        }

        @Override
        public Table table(int index) {
            return all.get(index).table;
        }

        @Override
        public int space(int index) {
            return all.get(index).space;
        }

        @Override
        public Key key(int index) {
            return all.get(index).key;
        }

        @Override
        public long version(int index) {
            return all.get(index).version;
        }

        @Override
        public @Nullable RecordView record(int index) {
            return all.get(index).record();
        }
    }
}
