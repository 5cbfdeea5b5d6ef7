package io.ramjet.master.recovery;

import io.ramjet.api.ErrorCode;
import io.ramjet.api.Limits;
import io.ramjet.api.RamjetException;
import io.ramjet.master.journal.ChangeFormat;
import io.ramjet.master.journal.EntryFormat;
import io.ramjet.master.table.EngineSessions;
import io.ramjet.master.table.HeldTable;
import io.ramjet.master.table.KeyBinder;
import io.ramjet.master.table.SweepList;
import io.ramjet.master.table.Tables;
import io.ramjet.memory.Memory;
import io.ramjet.memory.NativeBuffer;
import io.ramjet.spi.Key;
import io.ramjet.spi.RecordView;
import io.ramjet.spi.engine.WriteResult;
import io.ramjet.spi.store.Commit;
import java.nio.ByteBuffer;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CompletionStage;
import java.util.stream.Stream;

/**
 * Applies the changes of one share of the slots. A slot's changes stand in the journal in the order of their
 * versions, so the last one wins and no tombstone need be kept.
 *
 * <p>Shares do not move in step, so a node that was full can meet a write before the removal that made room for it.
 * Such a write is set aside, outside the engine, until it is overwritten or the journal ends.
 */
final class Replayer implements AutoCloseable {
    private static final int WINDOW = 32;
    private static final long MAX_ASIDE_BYTES = 2L * Limits.MAX_OPERATION_BYTES;
    /** What a write that is set aside is charged beside its own bytes, which bounds the heap that it takes. */
    private static final int ASIDE_OVERHEAD_BYTES = 1024;

    private final Tables tables;
    private final KeyBinder binder;
    private final int firstSlot;
    private final int endSlot;
    private final long maxAsideBytes;
    private final EngineSessions engines = new EngineSessions();
    private final Key[] keys = Stream.generate(Key::new).limit(WINDOW).toArray(Key[]::new);
    private final long[] changes = new long[WINDOW];
    private final RecordView record = new RecordView();
    private final Map<Identity, NativeBuffer> aside = new HashMap<>();

    private long asideBytes;
    private int waiting;

    Replayer(Tables tables, KeyBinder binder, int share, int shares) {
        this.tables = tables;
        this.binder = binder;
        this.firstSlot = Limits.SLOTS * share / shares;
        this.endSlot = Limits.SLOTS * (share + 1) / shares;
        this.maxAsideBytes = Math.max(MAX_ASIDE_BYTES / shares, Limits.MAX_OPERATION_BYTES / 2 + (1 << 20));
    }

    void replay(long address, int length) {
        for (long entry = address; entry < address + length; entry += EntryFormat.length(entry)) {
            if (EntryFormat.type(entry) == EntryFormat.CHANGES) {
                long end = entry + EntryFormat.length(entry);
                for (long change = entry + EntryFormat.HEADER_BYTES; change < end; change = ChangeFormat.end(change)) {
                    int slot = ChangeFormat.slot(change);
                    if (slot >= firstSlot && slot < endSlot) {
                        take(change);
                    }
                }
            }
        }
        applyWindow();
    }

    /** Stores what was set aside. Every share has reached the end by now. */
    void finish() {
        for (NativeBuffer change : aside.values()) {
            bind(keys[0], change.address());
            HeldTable table = Objects.requireNonNull(tables.find(ChangeFormat.tableId(change.address())));
            if (!store(table, keys[0], change.address())) {
                throw doesNotFit();
            }
        }
        engines.exit();
    }

    @Override
    public void close() {
        engines.close();
        aside.values().forEach(NativeBuffer::close);
    }

    // A window holds changes of one space of one table, so that it can be prefetched.
    private void take(long change) {
        if (waiting == WINDOW
                || (waiting > 0
                        && (ChangeFormat.tableId(change) != ChangeFormat.tableId(changes[0])
                                || ChangeFormat.space(change) != ChangeFormat.space(changes[0])))) {
            applyWindow();
        }
        bind(keys[waiting], change);
        changes[waiting++] = change;
    }

    private void bind(Key key, long change) {
        binder.bindInSlot(
                key, ChangeFormat.keyAddress(change), ChangeFormat.keyLength(change), ChangeFormat.slot(change));
    }

    private void applyWindow() {
        HeldTable table = waiting == 0 ? null : tables.find(ChangeFormat.tableId(changes[0]));
        if (table != null && table.isJournalled()) {
            int space = ChangeFormat.space(changes[0]);
            if (space < 0) {
                engines.of(table).prefetch(table.space(space), keys, waiting);
            }
            for (int i = 0; i < waiting; i++) {
                if (space < 0) {
                    applyRecord(table, keys[i], changes[i]);
                } else {
                    applyCell(table, keys[i], changes[i]);
                }
            }
            engines.exit();
        }
        waiting = 0;
    }

    private void applyRecord(HeldTable table, Key key, long change) {
        NativeBuffer superseded = aside.isEmpty() ? null : aside.remove(Identity.of(change));
        if (superseded != null) {
            asideBytes -= superseded.size() + ASIDE_OVERHEAD_BYTES;
            superseded.close();
        }
        boolean removal = ChangeFormat.isRemoval(change);
        if (removal || !store(table, key, change)) {
            engines.of(table).remove(table.space(ChangeFormat.space(change)), key);
            if (!removal) {
                setAside(change);
            }
        }
    }

    private boolean store(HeldTable table, Key key, long change) {
        int space = ChangeFormat.space(change);
        ChangeFormat.read(change, record);
        WriteResult result;
        while ((result = engines.of(table).put(table.space(space), key, record)) == WriteResult.RETRY) {
            CompletionStage<?> room = engines.of(table).room();
            engines.exit();
            room.toCompletableFuture().join();
        }
        if (space == Commit.SUB_RECORDS) {
            table.sweepList().note(key.slot(), SweepList.NOW);
        } else {
            table.sweepList().noteStored(key.slot(), record);
        }
        return result == WriteResult.APPLIED;
    }

    private void setAside(long change) {
        int size = (int) (ChangeFormat.end(change) - change);
        asideBytes += size + ASIDE_OVERHEAD_BYTES;
        if (asideBytes > maxAsideBytes) {
            throw doesNotFit();
        }
        NativeBuffer copy = new NativeBuffer();
        copy.append(change, size);
        aside.put(Identity.of(change), copy);
    }

    private void applyCell(HeldTable table, Key key, long change) {
        ChangeFormat.read(change, record);
        byte[] value =
                ChangeFormat.isRemoval(change) ? null : Memory.toArray(record.valueAddress(), record.valueLength());
        table.cells().set(key.slot(), ChangeFormat.space(change), Memory.toArray(key.address(), key.length()), value);
    }

    private static RamjetException doesNotFit() {
        return new RamjetException(
                ErrorCode.OUT_OF_MEMORY,
                "the journal's records do not fit in the node's memory; raise the setting 'memory'");
    }

    private record Identity(long tableId, int space, ByteBuffer key) {
        static Identity of(long change) {
            byte[] key = Memory.toArray(ChangeFormat.keyAddress(change), ChangeFormat.keyLength(change));
            return new Identity(ChangeFormat.tableId(change), ChangeFormat.space(change), ByteBuffer.wrap(key));
        }
    }
}
