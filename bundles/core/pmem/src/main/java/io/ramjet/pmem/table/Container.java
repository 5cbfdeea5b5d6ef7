package io.ramjet.pmem.table;

import io.ramjet.api.Limits;
import io.ramjet.memory.Memory;
import io.ramjet.spi.engine.EngineTable;
import org.jspecify.annotations.Nullable;

/**
 * The records of one table. Its root is a block of 128 cells that point to groups, and a group is one of 128 cells that
 * point to the headers of slots. Each is made with its first key.
 */
final class Container implements EngineTable {
    static final int CELLS = 128;
    /** That of a root or a group, as an index block. */
    static final int BLOCK_ORDER = 4;

    private final Parts parts;
    private final Words words;
    private final long id;
    private volatile long root;
    private int entry = -1;
    private boolean destroyed;
    // By slot, or null if nothing is inherited. It is written under the writers' lock, and a stale read takes that.
    private boolean @Nullable [] checked;

    Container(Parts parts, long id) {
        this.parts = parts;
        this.id = id;
        words = parts.words;
    }

    long id() {
        return id;
    }

    long root() {
        return root;
    }

    /** Its place in the directory, or -1. */
    int entry() {
        return entry;
    }

    void place(int newEntry, long newRoot) {
        entry = newEntry;
        root = newRoot;
    }

    /** Called at the opening, for what the region holds. */
    void inherit(int itsEntry, long itsRoot) {
        place(itsEntry, itsRoot);
        checked = new boolean[Limits.SLOTS];
    }

    boolean isChecked(int slot) {
        return checked == null || checked[slot];
    }

    /** Comes before any use of the slot's hash table, and throws if that is damaged. */
    void check(int slot) {
        boolean[] flags = checked;
        if (flags != null && !flags[slot]) {
            synchronized (parts.lock) {
                long cell = cell(slot);
                if (!flags[slot] && cell != 0 && words.load(cell) != 0) {
                    parts.audit.checkSlot(words.load(cell));
                }
                flags[slot] = true;
            }
        }
    }

    boolean isDestroyed() {
        return destroyed;
    }

    /** The cell that points to the slot's header, or zero if its group does not exist. */
    long cell(int slot) {
        long seen = root;
        long group = seen == 0 ? 0 : words.load(seen + (long) (slot / CELLS) * Long.BYTES);
        return group == 0 ? 0 : group + (long) (slot % CELLS) * Long.BYTES;
    }

    /** Zero if the slot is empty. */
    long header(int slot) {
        check(slot);
        long cell = cell(slot);
        return cell == 0 ? 0 : words.load(cell);
    }

    /** What the slot's next key is charged beyond its record. */
    long openingCharge(int slot) {
        long cell = cell(slot);
        if (cell == 0) {
            return Account.SLOT_CHARGE + (root == 0 ? 2 : 1) * Account.BLOCK_CHARGE;
        }
        return words.load(cell) == 0 ? Account.SLOT_CHARGE : 0;
    }

    /** Under the writers' lock: sees to it that the slot has a cell, or returns false for want of space. */
    boolean openGroup(int slot) {
        if (destroyed || cell(slot) != 0) {
            return true;
        }
        if (root == 0) {
            long block = newBlock();
            if (block == 0) {
                return false;
            }
            parts.directory.setRoot(this, block);
        }
        long group = newBlock();
        if (group != 0) {
            words.store(root + (long) (slot / CELLS) * Long.BYTES, group);
        }
        return group != 0;
    }

    @Override
    public long count(int firstSlot, int lastSlot) {
        return sum(firstSlot, lastSlot, Chains.COUNTS, 0xFFFF_FFFFL);
    }

    @Override
    public long expiringCount(int firstSlot, int lastSlot) {
        return sum(firstSlot, lastSlot, Chains.COUNTS, -1L << 32);
    }

    @Override
    public long payloadBytes(int firstSlot, int lastSlot) {
        return sum(firstSlot, lastSlot, Chains.PAYLOAD, -1);
    }

    @Override
    public long memoryBytes(int firstSlot, int lastSlot) {
        return sum(firstSlot, lastSlot, Chains.CHARGES, -1);
    }

    @Override
    public void drop(int firstSlot, int lastSlot) {
        for (int slot = firstSlot; slot <= lastSlot && root != 0; slot = endOfGroup(slot) + 1) {
            synchronized (parts.lock) {
                dropInGroup(slot, Math.min(lastSlot, endOfGroup(slot)));
            }
        }
        parts.room.ring();
    }

    @Override
    public void destroy() {
        synchronized (parts.lock) {
            destroyed = true;
        }
        drop(0, Limits.SLOTS - 1);
        synchronized (parts.lock) {
            long block = root;
            if (block != 0) {
                words.makeRoom((CELLS + 1) * Allocator.WORDS + Directory.WORDS + 1);
                parts.directory.setRoot(this, 0);
                for (int i = 0; i < CELLS; i++) {
                    freeBlock(words.load(block + (long) i * Long.BYTES));
                }
                freeBlock(block);
            }
        }
    }

    private void dropInGroup(int firstSlot, int lastSlot) {
        long cell = cell(firstSlot);
        for (int slot = firstSlot; cell != 0 && slot <= lastSlot; slot++, cell += Long.BYTES) {
            if (words.load(cell) != 0) {
                words.makeRoom(Reaper.DROP_WORDS);
                parts.reaper.dropSlot(cell);
            }
        }
    }

    /** The caller is in no epoch, so the lock is what keeps the blocks from being reused. */
    private long sum(int firstSlot, int lastSlot, int field, long mask) {
        int shift = Long.numberOfTrailingZeros(mask);
        long sum = 0;
        for (int first = firstSlot; first <= lastSlot && root != 0; first = endOfGroup(first) + 1) {
            int last = Math.min(lastSlot, endOfGroup(first));
            synchronized (parts.lock) {
                long cell = cell(first);
                for (int slot = first; cell != 0 && slot <= last; slot++, cell += Long.BYTES) {
                    long header = words.load(cell);
                    sum += header == 0 ? 0 : (words.load(header + field) & mask) >>> shift;
                }
            }
        }
        return sum;
    }

    private long newBlock() {
        long block = parts.allocator.claimIndex(BLOCK_ORDER);
        if (block != 0) {
            Memory.fill(parts.base + block, Account.BLOCK_CHARGE, (byte) 0);
            words.makeRoom(Allocator.WORDS + Directory.WORDS + 1);
            parts.allocator.allocate(block, Account.BLOCK_CHARGE);
            parts.account.add(Account.BLOCK_CHARGE);
        }
        return block;
    }

    private void freeBlock(long block) {
        if (block != 0) {
            parts.allocator.free(block);
            parts.account.add(-Account.BLOCK_CHARGE);
        }
    }

    private static int endOfGroup(int slot) {
        return slot | (CELLS - 1);
    }
}
