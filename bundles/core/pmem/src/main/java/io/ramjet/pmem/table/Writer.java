package io.ramjet.pmem.table;

import io.ramjet.api.ErrorCode;
import io.ramjet.api.RamjetException;
import io.ramjet.memory.Checksum;
import io.ramjet.spi.Key;
import io.ramjet.spi.RecordView;
import io.ramjet.spi.engine.WriteBatch;
import io.ramjet.spi.engine.WriteResult;
import java.util.BitSet;
import java.util.HashSet;
import java.util.Set;

/**
 * One session's writes. A batch claims its buffers, fills them, and gets all else that could fail. Then it is linked
 * without letting go of the lock, so no commit can cut it, unless it is a {@link LongRemoval}.
 */
final class Writer {
    // Larger batches are copied outside the lock.
    private static final long LOCKED_COPY_BYTES = 16 << 10;
    private static final long MOST_OPENING_CHARGE = Account.SLOT_CHARGE + 2 * Account.BLOCK_CHARGE;

    private final Parts parts;
    private final Words words;
    private final Allocator allocator;
    private final Account account;
    private final ChainEditor editor;
    private final LongRemoval longRemoval;
    private final Checksum checksum = new Checksum();
    private final Longs claims = new Longs();
    private final Longs misshapen = new Longs();
    private int puts;
    private long charge;

    Writer(Parts parts) {
        this.parts = parts;
        words = parts.words;
        allocator = parts.allocator;
        account = parts.account;
        editor = new ChainEditor(parts);
        longRemoval = new LongRemoval(parts);
    }

    int maxBatchSize() {
        return (words.maxEntries() - 1) / ChainEditor.WORDS;
    }

    boolean remove(Container container, Key key) {
        synchronized (parts.lock) {
            long place = editor.locate(container.header(key.slot()), key);
            if (place == 0) {
                return false;
            }
            words.makeRoom(ChainEditor.WORDS);
            if (editor.unlink(container.cell(key.slot()), key.slot(), place)) {
                parts.reshaper.reshape(container.header(key.slot()));
            }
            return true;
        }
    }

    WriteResult write(WriteBatch batch, boolean reserved, int word, long value) {
        long wordOffset = word == TableSession.NO_WORD ? 0 : Layout.ownerWord(word);
        puts = 0;
        charge = 0;
        for (int i = 0; i < batch.size(); i++) {
            long bytes = bytes(batch, i);
            ((Container) batch.table(i)).check(batch.key(i).slot());
            puts += bytes == 0 ? 0 : 1;
            charge += bytes == 0 ? 0 : account.chargeOf(bytes);
        }
        if (puts == 0) {
            synchronized (parts.lock) {
                link(batch, wordOffset, value);
            }
            return WriteResult.APPLIED;
        }
        if (batch.size() > maxBatchSize()) {
            return account.refuseBecause("has a log for " + maxBatchSize() + " changes at once, not " + batch.size()
                    + "; write fewer keys in one command");
        }
        synchronized (parts.lock) {
            WriteResult result = claim(batch, reserved);
            if (result != WriteResult.APPLIED) {
                return result;
            }
            if (charge <= LOCKED_COPY_BYTES) {
                fill(batch);
                return finish(batch, wordOffset, value);
            }
        }
        fill(batch);
        synchronized (parts.lock) {
            WriteResult result = reserved ? WriteResult.APPLIED : admit(batch);
            return result == WriteResult.APPLIED ? finish(batch, wordOffset, value) : abort(result);
        }
    }

    void close() {
        claims.close();
        misshapen.close();
    }

    private WriteResult claim(WriteBatch batch, boolean reserved) {
        if (parts.room.failure() != null) {
            return WriteResult.FULL;
        }
        WriteResult admitted = reserved ? WriteResult.APPLIED : admit(batch);
        if (admitted != WriteResult.APPLIED) {
            return admitted;
        }
        if (parts.room.demand() != null || !words.keepsUpWith(storesOf(batch))) {
            return WriteResult.RETRY;
        }
        claims.clear();
        for (int i = 0; i < batch.size(); i++) {
            long bytes = bytes(batch, i);
            if (bytes != 0) {
                long buffer = allocator.claimRecord(bytes);
                if (buffer == 0) {
                    return abort(askForPages(batch));
                }
                claims.add(buffer);
            }
        }
        parts.backing.noteUse();
        return WriteResult.APPLIED;
    }

    private void fill(WriteBatch batch) {
        for (int i = 0, claim = 0; i < batch.size(); i++) {
            RecordView record = batch.record(i);
            if (record != null) {
                Records.write(parts.base + claims.get(claim++), batch.key(i), record, checksum);
            }
        }
    }

    private WriteResult finish(WriteBatch batch, long wordOffset, long value) {
        for (int i = 0; i < batch.size(); i++) {
            Container container = (Container) batch.table(i);
            if (batch.record(i) == null) {
                continue;
            }
            if (container.root() == 0 && parts.directory.isFull()) {
                return abort(account.refuseBecause("holds " + Layout.DIRECTORY_ENTRIES + " tables; drop some"));
            }
            if (!container.openGroup(batch.key(i).slot())) {
                return abort(askForPages(batch));
            }
        }
        if (!allocator.stockLines(puts * ChainEditor.LINES)) {
            return abort(askForPages(batch));
        }
        link(batch, wordOffset, value);
        allocator.trimSpareLines(false);
        return WriteResult.APPLIED;
    }

    private void link(WriteBatch batch, long wordOffset, long value) {
        try {
            linkEach(batch, wordOffset, value);
        } catch (RuntimeException | Error e) {
            // The pending transaction has a part of the batch, and must never be committed.
            parts.room.fail(
                    e instanceof RamjetException damage
                            ? damage
                            : new RamjetException(ErrorCode.UNAVAILABLE, "a write was cut short; restart the node", e));
            throw e;
        }
    }

    private void linkEach(WriteBatch batch, long wordOffset, long value) {
        boolean isLong = batch.size() > maxBatchSize();
        if (isLong) {
            longRemoval.decide(batch);
        } else {
            words.makeRoom(storesOf(batch));
        }
        if (wordOffset != 0) {
            words.store(wordOffset, value);
        }
        for (int i = 0, claim = 0; i < batch.size(); i++) {
            Container container = (Container) batch.table(i);
            Key key = batch.key(i);
            long cell = container.cell(key.slot());
            boolean due = false;
            if (batch.record(i) == null) {
                long place = editor.locate(cell == 0 ? 0 : words.load(cell), key);
                if (place != 0) {
                    if (isLong) {
                        words.makeRoom(ChainEditor.WORDS);
                    }
                    due = editor.unlink(cell, key.slot(), place);
                }
            } else if (container.isDestroyed()) {
                parts.slabs.release(claims.get(claim++));
            } else {
                due = editor.put(cell, key, claims.get(claim++));
            }
            if (due) {
                misshapen.add(i);
            }
        }
        if (isLong) {
            longRemoval.end();
        }
        while (misshapen.size() > 0) {
            int index = (int) misshapen.removeLast();
            parts.reshaper.reshape(
                    ((Container) batch.table(index)).header(batch.key(index).slot()));
        }
    }

    private WriteResult abort(WriteResult result) {
        while (claims.size() > 0) {
            parts.slabs.release(claims.removeLast());
        }
        allocator.trimSpareLines(false);
        return result;
    }

    private WriteResult admit(WriteBatch batch) {
        if (account.fits(charge + puts * MOST_OPENING_CHARGE)) {
            return WriteResult.APPLIED;
        }
        // Near the limit, what the batch replaces counts too, and each record and slot only once.
        Set<Long> counted = batch.size() == 1 ? null : new HashSet<>();
        long growth = charge;
        for (int i = 0; i < batch.size(); i++) {
            Container container = (Container) batch.table(i);
            Key key = batch.key(i);
            long old = parts.chains.find(container.header(key.slot()), key);
            if (old != 0 && (counted == null || counted.add(old))) {
                growth -= account.chargeOf(Records.bytes(parts.base + old));
            }
            long cell = container.cell(key.slot());
            if (old == 0 && batch.record(i) != null && (counted == null || cell == 0 || counted.add(cell))) {
                growth += container.openingCharge(key.slot());
            }
        }
        return account.admit(growth);
    }

    /** Asks for as many free pages as the batch could need if no slab had room. */
    private WriteResult askForPages(WriteBatch batch) {
        int run = 0;
        long inSlabs = puts * Account.SLOT_CHARGE;
        BitSet kinds = new BitSet();
        for (int i = 0; i < batch.size(); i++) {
            long bytes = bytes(batch, i);
            if (bytes == 0) {
                continue;
            }
            int kind = parts.classes.recordKind(bytes);
            if (kind == SizeClasses.RECORD_RUN) {
                run += parts.layout.pagesFor(bytes);
            } else {
                inSlabs += parts.classes.footprint(bytes);
                kinds.set(kind);
            }
            inSlabs += ((Container) batch.table(i)).openingCharge(batch.key(i).slot());
        }
        int slabs = parts.layout.pagesFor(inSlabs) + kinds.cardinality() + 2;
        // Slabs take the lowest free pages, which may be those of the run.
        int pages = run + slabs;
        return parts.room.askForPages(pages, run > 1 ? pages : 0, account.liveBytes())
                ? WriteResult.RETRY
                : account.refuseBecause("has no free stretch for a write of " + charge + " bytes; " + account.mend());
    }

    private static int storesOf(WriteBatch batch) {
        return batch.size() * ChainEditor.WORDS + 1;
    }

    /** Zero for a removal. */
    private static long bytes(WriteBatch batch, int index) {
        RecordView record = batch.record(index);
        return record == null ? 0 : Records.bytes(batch.key(index).length(), record.valueLength());
    }
}
