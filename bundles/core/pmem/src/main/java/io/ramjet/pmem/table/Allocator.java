package io.ramjet.pmem.table;

import io.ramjet.pmem.Region;

/**
 * Buffers as transactions see them. One is claimed in the shadow, filled in place, and then allocated, which sets its
 * persistent bit and has the next commit flush it. It needs the writers' lock.
 */
final class Allocator {
    /** The stores of one {@link #allocate} or {@link #free}. */
    static final int WORDS = 2;

    private static final int MOST_PER_COMMIT = 1 << 16;
    private static final int KEPT_SPARE_LINES = 8;

    private final Layout layout;
    private final SizeClasses classes;
    private final Words words;
    private final Slabs slabs;
    private final Room room;
    private final Limbo freedRecords = new Limbo();
    private final Limbo freedIndex = new Limbo();
    private final Longs spareLines = new Longs();
    private final long mostBytesPerCommit;
    // Pairs of start and end.
    private Longs filled = new Longs();
    private long filledBytes;
    private boolean commitDue;

    Allocator(Layout layout, SizeClasses classes, Words words, Slabs slabs, Room room) {
        this.layout = layout;
        this.classes = classes;
        this.words = words;
        this.slabs = slabs;
        this.room = room;
        mostBytesPerCommit = Math.min(32L << 20, (long) layout.pages() * layout.pageBytes() / 32);
    }

    /** Returns zero if there is no room. */
    long claimRecord(long bytes) {
        return slabs.claim(classes.recordKind(bytes), bytes);
    }

    /** Returns zero if there is no room. The block's contents are undefined. */
    long claimIndex(int order) {
        return slabs.claim(classes.indexKind(order), indexBytes(order));
    }

    long indexBytes(int order) {
        return (long) classes.lines(order) * Region.LINE_BYTES;
    }

    /** Claims lines ahead, so that a change cannot fail halfway. */
    boolean stockLines(int count) {
        while (spareLines.size() < count) {
            long line = claimIndex(0);
            if (line == 0) {
                return false;
            }
            spareLines.add(line);
        }
        return true;
    }

    long takeSpareLine() {
        return spareLines.removeLast();
    }

    void trimSpareLines(boolean all) {
        while (spareLines.size() > (all ? 0 : KEPT_SPARE_LINES)) {
            slabs.release(spareLines.removeLast());
        }
    }

    /** From now on the buffer is not written in place any more. */
    void allocate(long buffer, long bytes) {
        mark(buffer, true);
        noteFilled(buffer, bytes);
    }

    void free(long buffer) {
        Limbo limbo = classes.isIndex(mark(buffer, false)) ? freedIndex : freedRecords;
        limbo.add(buffer);
        if (limbo.recent() > MOST_PER_COMMIT) {
            askForCommit();
        }
    }

    boolean isCommitDue() {
        return commitDue;
    }

    /** Ends a transaction, and returns the ranges that it filled, for the caller to flush and close. */
    Longs cut(long epoch) {
        freedRecords.cut(epoch, 0);
        freedIndex.cut(epoch, words.era());
        Longs ranges = filled;
        filled = new Longs();
        filledBytes = 0;
        commitDue = false;
        return ranges;
    }

    /** Called when every transaction that was cut is durable. */
    void reclaim(long oldestEpoch) {
        freedRecords.release(oldestEpoch, slabs.retiredEra(), slabs);
        freedIndex.release(oldestEpoch, slabs.retiredEra(), slabs);
    }

    long buffersInLimbo() {
        return freedRecords.size() + freedIndex.size();
    }

    void close() {
        freedRecords.close();
        freedIndex.close();
        spareLines.close();
        filled.close();
    }

    private int mark(long buffer, boolean allocated) {
        PageMap map = slabs.map();
        int page = layout.pageOf(buffer);
        // A slot is dropped unchecked, so what it frees may be no buffer, or one that is free.
        if (page < 0 || page >= map.size()) {
            throw slabs.fail("index");
        }
        int kind = map.kind(page);
        long old = words.load(Layout.PAGE_TABLE + (long) page * Long.BYTES);
        if (!allocated && old == 0) {
            throw slabs.fail("index");
        }
        if (kind < SizeClasses.FIRST_SLAB) {
            describe(page, old, Slabs.descriptor(kind, allocated ? map.amount(page) : 0));
            return kind;
        }
        slabs.noteLogged(page);
        int bit = slabs.bitOf(buffer, page, kind);
        long bitmap = layout.offsetOf(page);
        long word = bitmap + (long) (bit >>> 6) * Long.BYTES;
        long bits = words.load(word);
        if (bit < 0 || (!allocated && (bits & (1L << bit)) == 0)) {
            throw slabs.fail("index");
        }
        long before = old >>> 8;
        words.store(word, allocated ? bits | (1L << bit) : bits & ~(1L << bit));
        describe(page, old, Slabs.descriptor(kind, before + (allocated ? 1 : -1)));
        if (before == 0) {
            noteFilled(bitmap, classes.bitmapBytes());
        }
        return kind;
    }

    private void describe(int page, long old, long descriptor) {
        words.store(Layout.PAGE_TABLE + (long) page * Long.BYTES, descriptor);
        long change = Slabs.share(page, descriptor) - Slabs.share(page, old);
        words.store(Layout.PAGE_TABLE_SUM, words.load(Layout.PAGE_TABLE_SUM) + change);
    }

    private void noteFilled(long start, long bytes) {
        int last = filled.size() - 1;
        long gap = last < 0 ? -1 : start - filled.get(last);
        if (gap >= 0 && gap < Region.LINE_BYTES) {
            filled.set(last, start + bytes);
        } else {
            filled.add(start);
            filled.add(start + bytes);
        }
        filledBytes += bytes;
        if (filledBytes > mostBytesPerCommit || last > 2 * MOST_PER_COMMIT) {
            askForCommit();
        }
    }

    private void askForCommit() {
        if (!commitDue) {
            commitDue = true;
            room.ring();
        }
    }
}
