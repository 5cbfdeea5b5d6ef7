package io.ramjet.engine.log;

import io.ramjet.memory.Memory;

/**
 * The extendible-hashing directory of a slot that has outgrown one page. The top {@code depth} bits of a hash pick an
 * entry, and a page of lesser depth fills a run of entries.
 *
 * <pre>
 * directory  a word laid out like an {@link IndexPage}'s, with no buckets and with bit 2 set
 * entry      the page (8 bytes); then, in the first entry of its run, its number of keys (8)
 * </pre>
 */
final class Directory {
    static final int ENTRY_BYTES = 16;

    private static final long MARK = 4;

    private Directory() {}

    static long of(long address, int depth) {
        return IndexPage.of(address, 0, depth) | MARK;
    }

    static boolean isOne(long root) {
        return (root & MARK) != 0;
    }

    static int bytes(int depth) {
        return Math.max(IndexPage.BUCKET_BYTES, ENTRY_BYTES << depth);
    }

    /** The page for a hash, under a root of either kind; zero if the slot is empty. */
    static long page(long root, long hash) {
        return isOne(root) ? Memory.getLongAcquire(entry(root, hash, IndexPage.depth(root))) : root;
    }

    /** The number of keys in the slot's page for a hash, under a root of either kind. */
    static int keys(long slot, long page, long hash) {
        long root = Slots.root(slot);
        return (int) (isOne(root) ? Memory.getLong(counter(root, page, hash)) : Slots.keys(slot));
    }

    static void addKeys(long slot, long page, long hash, int keys) {
        long root = Slots.root(slot);
        Slots.addKeys(slot, keys);
        if (isOne(root)) {
            long counter = counter(root, page, hash);
            Memory.putLong(counter, Memory.getLong(counter) + keys);
        }
    }

    /** Makes the page the slot's one for every hash that shares its top bits with the given hash. */
    static void link(long slot, long page, long hash, int keys) {
        long root = Slots.root(slot);
        if (isOne(root)) {
            fill(root, page, hash, keys);
        } else {
            Slots.setRoot(slot, page);
        }
    }

    static void fill(long directory, long page, long hash, int keys) {
        long first = entry(directory, hash, IndexPage.depth(page));
        long runBytes = (long) ENTRY_BYTES << (IndexPage.depth(directory) - IndexPage.depth(page));
        Memory.putLong(first + Long.BYTES, keys);
        for (long offset = 0; offset < runBytes; offset += ENTRY_BYTES) {
            Memory.putLongRelease(first + offset, page);
        }
    }

    private static long counter(long directory, long page, long hash) {
        return entry(directory, hash, IndexPage.depth(page)) + Long.BYTES;
    }

    /** The first entry for the hashes that share so many top bits with this one. */
    private static long entry(long directory, long hash, int sharedBits) {
        long prefix = hash >>> Integer.SIZE >>> (Integer.SIZE - sharedBits);
        return IndexPage.address(directory) + (prefix << (IndexPage.depth(directory) - sharedBits)) * ENTRY_BYTES;
    }
}
