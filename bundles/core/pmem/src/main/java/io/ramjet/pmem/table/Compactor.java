package io.ramjet.pmem.table;

import io.ramjet.memory.Memory;
import java.util.List;

/**
 * Walks the whole index and moves what it finds in the pages of an {@link Evacuation}. Each move is a copy and one
 * changed pointer. It runs on the keeper's thread, and takes the writers' lock for a few buckets at a time.
 */
final class Compactor {
    private static final int MOVE_WORDS = 2 * Allocator.WORDS + Directory.WORDS;
    private static final int BUCKETS_PER_STEP = 64;

    private final Parts parts;
    private final Words words;
    private final Allocator allocator;
    private long movedBytes;

    Compactor(Parts parts) {
        this.parts = parts;
        words = parts.words;
        allocator = parts.allocator;
    }

    /** It needs the writers' lock. */
    long movedBytes() {
        return movedBytes;
    }

    void run() {
        List<Container> containers;
        synchronized (parts.lock) {
            containers = parts.directory.containers();
        }
        for (Container container : containers) {
            for (int group = 0; group < Container.CELLS; group++) {
                if (moveGroup(container, group)) {
                    for (int slot = group * Container.CELLS; slot < (group + 1) * Container.CELLS; slot++) {
                        moveSlot(container, slot);
                    }
                }
            }
        }
    }

    /** Returns whether the group exists. */
    private boolean moveGroup(Container container, int group) {
        synchronized (parts.lock) {
            if (container.root() == 0) {
                return false;
            }
            long root = copyIndex(container.root(), Container.BLOCK_ORDER);
            if (root != 0) {
                parts.directory.setRoot(container, root);
            }
            return follow(container.root() + (long) group * Long.BYTES, Container.BLOCK_ORDER) != 0;
        }
    }

    private void moveSlot(Container container, int slot) {
        container.check(slot);
        for (int first = 0; ; first += BUCKETS_PER_STEP) {
            synchronized (parts.lock) {
                long cell = container.cell(slot);
                long header = cell == 0 ? 0 : follow(cell, 0);
                if (header == 0 || !moveBuckets(header, slot, first)) {
                    return;
                }
            }
            if (parts.committer.isDue()) {
                parts.committer.commit();
            }
        }
    }

    /** Returns false if the table ends before the first of them. */
    private boolean moveBuckets(long header, int slot, int first) {
        long table = words.load(header + Chains.TABLE);
        long copy = copyIndex(Chains.firstLine(table, 0), Chains.order(table));
        if (copy != 0) {
            table = copy | Chains.order(table);
            words.store(header + Chains.TABLE, table);
        }
        int end = Math.min(parts.chains.buckets(table), first + BUCKETS_PER_STEP);
        for (int bucket = first; bucket < end; bucket++) {
            for (long line = Chains.firstLine(table, bucket); line != 0; line = follow(line + Chains.LINK, 0)) {
                for (int at = 0; at < Chains.LINK; at += Long.BYTES) {
                    moveRecord(header, slot, line + at);
                }
            }
        }
        return first < end;
    }

    private void moveRecord(long header, int slot, long place) {
        long entry = words.load(place);
        long record = Chains.record(entry);
        if (!mustMove(record)) {
            return;
        }
        parts.chains.checkRecord(entry);
        long bytes = Records.bytes(parts.base + record);
        long copy = allocator.claimRecord(bytes);
        if (copy != 0) {
            Memory.copy(parts.base + record, parts.base + copy, bytes);
            replace(record, copy, bytes);
            words.store(place, Chains.entry(entry, copy));
            SlotSeal.renew(words, header, slot, Chains.entry(entry, copy), entry);
        }
    }

    /** Returns the index block that a word points to, after moving it if need be. */
    private long follow(long pointer, int order) {
        long block = words.load(pointer);
        long copy = copyIndex(block, order);
        if (copy == 0) {
            return block;
        }
        words.store(pointer, copy);
        return copy;
    }

    /** Returns the copy that the caller must point to, or zero if the block stays. */
    private long copyIndex(long block, int order) {
        long copy = mustMove(block) ? allocator.claimIndex(order) : 0;
        if (copy != 0) {
            long bytes = allocator.indexBytes(order);
            for (long at = 0; at < bytes; at += Long.BYTES) {
                Memory.putLong(parts.base + copy + at, words.load(block + at));
            }
            replace(block, copy, bytes);
        }
        return copy;
    }

    private void replace(long buffer, long copy, long bytes) {
        words.makeRoom(MOVE_WORDS);
        allocator.allocate(copy, bytes);
        allocator.free(buffer);
        movedBytes += bytes;
    }

    private boolean mustMove(long buffer) {
        return buffer != 0 && parts.slabs.map().isEvacuated(parts.layout.pageOf(buffer));
    }
}
