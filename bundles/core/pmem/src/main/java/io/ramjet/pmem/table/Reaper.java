package io.ramjet.pmem.table;

import io.ramjet.memory.Memory;
import io.ramjet.pmem.Region;

/**
 * Frees dropped slots and replaced tables a line at a time. They wait in a persistent list, so a drop is a few words
 * however much it drops, and the freeing goes on after a restart. It changes no line of theirs, since readers may still
 * be there. It needs the writers' lock.
 */
final class Reaper {
    /** The stores of one {@link #dropSlot}. */
    static final int DROP_WORDS = 4;

    // In a doomed header: the next one, and the bucket and the overflow line (or zero) that come next.
    private static final int NEXT = 32;
    private static final int BUCKET = 40;
    private static final int LINE = 48;
    // A bit in NEXT: the records live on in another table.
    private static final long INDEX_ONLY = 1;
    private static final int STEP_WORDS = 8 * Allocator.WORDS + 2;

    private final long base;
    private final Words words;
    private final Chains chains;
    private final Allocator allocator;
    private final Account account;
    private final Audit audit;

    Reaper(Parts parts) {
        base = parts.base;
        words = parts.words;
        chains = parts.chains;
        allocator = parts.allocator;
        account = parts.account;
        audit = parts.audit;
    }

    /** Empties the slot whose header this cell of a group points to. */
    void dropSlot(long cell) {
        long header = words.load(cell);
        words.store(cell, 0);
        account.add(-words.load(header + Chains.CHARGES));
        words.store(header + NEXT, words.load(Layout.DOOMED));
        words.store(Layout.DOOMED, header);
    }

    /** Dooms a table without its records, under a claimed line as its header. */
    void dropIndex(long table, long header) {
        Memory.fill(base + header, Region.LINE_BYTES, (byte) 0);
        Memory.putLong(base + header + Chains.TABLE, table);
        Memory.putLong(base + header + NEXT, words.load(Layout.DOOMED) | INDEX_ONLY);
        allocator.allocate(header, Region.LINE_BYTES);
        words.store(Layout.DOOMED, header);
    }

    boolean hasWork() {
        return words.load(Layout.DOOMED) != 0;
    }

    void step() {
        words.makeRoom(STEP_WORDS);
        long header = audit.checkLine(words.load(Layout.DOOMED));
        long table = audit.checkTable(words.load(header + Chains.TABLE));
        long next = words.load(header + NEXT);
        int bucket = (int) words.load(header + BUCKET);
        audit.require(bucket >= 0 && bucket <= chains.buckets(table));
        if (bucket == chains.buckets(table)) {
            allocator.free(Chains.firstLine(table, 0));
            allocator.free(header);
            words.store(Layout.DOOMED, next & ~INDEX_ONLY);
            return;
        }
        long overflow = words.load(header + LINE);
        long line = overflow != 0 ? audit.checkLine(overflow) : Chains.firstLine(table, bucket);
        if ((next & INDEX_ONLY) == 0) {
            for (int at = 0; at < Chains.LINK; at += Long.BYTES) {
                long entry = words.load(line + at);
                if (entry != 0) {
                    allocator.free(Chains.record(entry));
                }
            }
        }
        long link = words.load(line + Chains.LINK);
        if (overflow != 0) {
            allocator.free(overflow);
        }
        if (link != overflow) {
            words.store(header + LINE, link);
        }
        if (link == 0) {
            words.store(header + BUCKET, bucket + 1);
        }
    }
}
