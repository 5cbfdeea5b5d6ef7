package io.ramjet.master.upkeep;

import io.ramjet.api.Durability;
import io.ramjet.api.Limits;
import io.ramjet.master.journal.ChangeFormat;
import io.ramjet.master.journal.JournalWriter;
import io.ramjet.master.session.Parts;
import io.ramjet.master.table.Cells;
import io.ramjet.master.table.EngineSessions;
import io.ramjet.master.table.HeldTable;
import io.ramjet.memory.Memory;
import io.ramjet.memory.NativeBuffer;
import io.ramjet.spi.Key;
import io.ramjet.spi.RecordView;
import io.ramjet.spi.RecordVisitor;
import io.ramjet.spi.engine.EngineSession;
import io.ramjet.spi.engine.EngineTable;
import io.ramjet.spi.store.Commit;
import io.ramjet.spi.store.ReplyGate;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;

/**
 * Appends the contents of tables to the journal, a piece of a slot at a time. Each piece is copied under its slot's
 * lock, so the journal's order stays the order of the slot's history.
 */
final class TableCopier implements AutoCloseable {
    private static final int PIECE_RECORDS = 256;

    private final Parts parts;
    private final int entryBytes;
    private final EngineSessions engines = new EngineSessions();
    private final JournalWriter writer;
    private final NativeBuffer entry = new NativeBuffer();
    private final RecordVisitor appender = this::append;
    private final Deque<HeldTable> remaining = new ArrayDeque<>();

    private int slot;
    private int space;
    private long prefix;
    private long tableId;
    private long firstNewVersion;
    private long skipFromVersion;
    private long copiedBytes;

    TableCopier(Parts parts, int segmentBytes) {
        this.parts = parts;
        this.entryBytes = Math.min(64 << 10, segmentBytes / 8);
        this.writer = parts.journal().newWriter();
    }

    /** Starts over. Changes from the given version on are already in the segments that will be kept. */
    void start(List<HeldTable> tables, long version) {
        remaining.clear();
        remaining.addAll(tables);
        entry.truncate(0);
        firstNewVersion = version;
        copiedBytes = 0;
        startSlot(0);
    }

    long copiedBytes() {
        return copiedBytes;
    }

    /** Copies one piece, or returns false if none is left. */
    boolean copyPiece() {
        HeldTable table = remaining.peekFirst();
        if (table == null) {
            return false;
        }
        int locked = slot;
        boolean slotDone;
        parts.locks().lock(locked);
        try {
            slotDone = !table.isLive() || copyLocked(table);
        } finally {
            parts.locks().unlock(locked, 0);
        }
        if (slotDone) {
            startSlot(table.isLive() ? (slot + 1) % Limits.SLOTS : 0);
            if (slot == 0) {
                remaining.removeFirst();
            }
        }
        return true;
    }

    /** Ends a slice: lets the engines reclaim memory, and the replicator write. */
    void pause() {
        engines.exit();
        parts.journal().watermarks().request(ReplyGate.NO_WAIT);
    }

    @Override
    public void close() {
        engines.close();
        writer.close();
        entry.close();
    }

    private void startSlot(int newSlot) {
        slot = newSlot;
        space = Commit.RECORDS;
        prefix = 0;
    }

    private boolean copyLocked(HeldTable table) {
        tableId = table.id();
        // A table that is only now getting a journal may have new versions that are not in it.
        skipFromVersion = table.durability() == Durability.NONE ? Long.MAX_VALUE : firstNewVersion;
        EngineTable records = table.space(space);
        long averageBytes = records.payloadBytes(slot, slot) / Math.max(1, records.count(slot, slot));
        int limit = Math.clamp(4L * entryBytes / (averageBytes + 1), 1, PIECE_RECORDS);
        prefix = engines.of(table).scan(records, slot, prefix, limit, appender);
        boolean slotDone = false;
        if (prefix == EngineSession.END_OF_SLOT) {
            prefix = 0;
            slotDone = space == Commit.SUB_RECORDS || !table.hasSubRecords(slot);
            space = Commit.SUB_RECORDS;
        }
        if (slotDone) {
            table.cells().of(slot).forEach(this::appendCell);
        }
        flush();
        return slotDone;
    }

    private void append(Key key, RecordView record) {
        if (record.version() < skipFromVersion) {
            append(space, key, record);
        }
    }

    private void appendCell(Cells.Name name, byte[] value) {
        try (NativeBuffer bytes = new NativeBuffer()) {
            bytes.append(name.bytes());
            bytes.append(value);
            Key key = new Key();
            key.set(bytes.address(), name.bytes().length, slot, 0);
            append(name.state(), key, new RecordView().reset(bytes.address() + key.length(), value.length));
        }
    }

    private void append(int inSpace, Key key, RecordView record) {
        int size = ChangeFormat.size(key, record);
        if (entry.size() + size > entryBytes) {
            flush();
        }
        boolean alone = size > entryBytes;
        ChangeFormat.write(
                alone ? writer.reserve(size) : entry.reserve(size), tableId, inSpace, key, record.version(), record);
        if (alone) {
            writer.commit();
        } else {
            entry.advance(size);
        }
        copiedBytes += size;
    }

    private void flush() {
        if (entry.size() > 0) {
            Memory.copy(entry.address(), writer.reserve(entry.size()), entry.size());
            writer.commit();
            entry.truncate(0);
        }
    }
}
