package io.ramjet.engine.log;

import io.ramjet.memory.Memory;
import io.ramjet.spi.engine.EngineSession;
import io.ramjet.spi.engine.KeyHasher;
import io.ramjet.spi.engine.WriteResult;

/**
 * Grows, splits, shrinks and moves the pages of a slot's index. A page is never reshaped in place: its successor is
 * built aside and then linked, so readers never wait, and the writer waits for one small page at most. Callers hold the
 * slot's lock and are inside an epoch. A step that finds no memory leaves the index as it was.
 */
final class IndexShaper {
    private final Segments segments;
    private final Pool pool;
    private final SlotIndex index;
    private final KeyHasher hasher;
    private final int splitBuckets;
    private final int maxDepth;

    IndexShaper(Geometry geometry, Segments segments, Pool pool, SlotIndex index, KeyHasher hasher) {
        this.segments = segments;
        this.pool = pool;
        this.index = index;
        this.hasher = hasher;
        splitBuckets = geometry.splitBuckets();
        maxDepth = geometry.maxDepth();
    }

    /** Adds an entry for a new key. {@code RETRY} means that the space had no memory. */
    WriteResult insert(long slot, long hash, long entry, IndexSpace space) {
        while (true) {
            long page = Directory.page(Slots.root(slot), hash);
            int keys = Directory.keys(slot, page, hash);
            if (keys < capacity(IndexPage.buckets(page))) {
                IndexPage.add(page, hash, entry);
                Directory.addKeys(slot, page, hash, 1);
                return WriteResult.APPLIED;
            }
            WriteResult grown = grow(slot, page, hash, keys, space);
            if (grown != WriteResult.APPLIED) {
                return grown;
            }
        }
    }

    /** Removes an entry that is there, and returns whether that left the slot empty. It needs no memory. */
    boolean erase(long slot, long hash, long entry) {
        long root = Slots.root(slot);
        long page = Directory.page(root, hash);
        IndexPage.remove(page, hash, IndexPage.locate(page, hash, entry));
        Directory.addKeys(slot, page, hash, -1);
        if (Slots.keys(slot) != 0) {
            return false;
        }
        Slots.setRoot(slot, 0);
        freeAll(root);
        return true;
    }

    /** Copies the page for a hash elsewhere, and shrinks it if it has lost keys. */
    boolean movePage(long slot, long hash, IndexSpace space) {
        long page = Directory.page(Slots.root(slot), hash);
        int keys = Directory.keys(slot, page, hash);
        if (bucketsFor(keys) < IndexPage.buckets(page)) {
            return resize(slot, page, hash, keys, bucketsFor(keys), space);
        }
        long block = space.allocate(IndexPage.bytes(page));
        if (block == 0) {
            return false;
        }
        Memory.copy(IndexPage.address(page), block, IndexPage.bytes(page));
        Directory.link(slot, IndexPage.of(block, IndexPage.buckets(page), IndexPage.depth(page)), hash, keys);
        free(page);
        return true;
    }

    /** Gives the slot a new directory, at least as deep as the one it has, over the same pages. */
    boolean moveDirectory(long slot, int depth, IndexSpace space) {
        long block = space.allocate(Directory.bytes(depth));
        if (block == 0) {
            return false;
        }
        long root = Slots.root(slot);
        long directory = Directory.of(block, depth);
        for (long prefix = 0; prefix < EngineSession.END_OF_SLOT; ) {
            long hash = prefix << Integer.SIZE;
            long page = Directory.page(root, hash);
            Directory.fill(directory, page, hash, Directory.keys(slot, page, hash));
            prefix = IndexPage.endPrefix(page, prefix);
        }
        Slots.setRoot(slot, directory);
        if (Directory.isOne(root)) {
            free(root);
        }
        return true;
    }

    /** Replaces a directory by one page, if the slot's keys would fill no more than half of one. */
    void collapse(long slot, IndexSpace space) {
        long root = Slots.root(slot);
        if (!Directory.isOne(root) || Slots.keys(slot) > capacity(splitBuckets) / 2) {
            return;
        }
        long whole = newPage(bucketsFor((int) Slots.keys(slot)), 0, space);
        if (whole != 0) {
            for (long prefix = 0; prefix < EngineSession.END_OF_SLOT; ) {
                long page = Directory.page(root, prefix << Integer.SIZE);
                deal(page, whole, whole);
                prefix = IndexPage.endPrefix(page, prefix);
            }
            Slots.setRoot(slot, whole);
            freeAll(root);
        }
    }

    /** Frees the pages, and the directory if there is one, of a root that is no longer linked. */
    void freeAll(long root) {
        for (long prefix = 0; prefix < EngineSession.END_OF_SLOT; ) {
            long page = Directory.page(root, prefix << Integer.SIZE);
            free(page);
            prefix = IndexPage.endPrefix(page, prefix);
        }
        if (Directory.isOne(root)) {
            free(root);
        }
    }

    private WriteResult grow(long slot, long page, long hash, int keys, IndexSpace space) {
        boolean done;
        if (IndexPage.buckets(page) >= splitBuckets && canSeparate(page)) {
            done = split(slot, page, hash, keys, space);
        } else if (IndexPage.buckets(page) < IndexPage.MAX_BUCKETS) {
            done = resize(slot, page, hash, keys, bucketsFor(keys + 1), space);
        } else {
            return WriteResult.FULL;
        }
        return done ? WriteResult.APPLIED : WriteResult.RETRY;
    }

    private boolean resize(long slot, long page, long hash, int keys, int buckets, IndexSpace space) {
        long resized = newPage(buckets, IndexPage.depth(page), space);
        if (resized == 0) {
            return false;
        }
        deal(page, resized, resized);
        Directory.link(slot, resized, hash, keys);
        if (page != 0) {
            free(page);
        }
        return true;
    }

    private boolean split(long slot, long page, long hash, int keys, IndexSpace space) {
        int depth = IndexPage.depth(page) + 1;
        if (depth > IndexPage.depth(Slots.root(slot)) && !moveDirectory(slot, depth, space)) {
            return false;
        }
        long bit = 1L << (Long.SIZE - depth);
        int highKeys = countDiffering(page, 0, bit);
        long low = newPage(bucketsFor(keys - highKeys), depth, space);
        if (low == 0) {
            return false;
        }
        long high = newPage(bucketsFor(highKeys), depth, space);
        if (high == 0) {
            free(low);
            return false;
        }
        deal(page, low, high);
        Directory.link(slot, low, hash & ~bit, keys - highKeys);
        Directory.link(slot, high, hash | bit, highKeys);
        free(page);
        return true;
    }

    /** Whether splitting, perhaps several times, would part the page's keys. Colliding hashes get a larger page. */
    private boolean canSeparate(long page) {
        long bucket = IndexPage.address(page);
        while (IndexPage.used(IndexPage.control(bucket)) == 0) {
            bucket += IndexPage.BUCKET_BYTES;
        }
        long anyEntry = Memory.getLong(IndexPage.place(bucket, IndexPage.used(IndexPage.control(bucket))));
        return countDiffering(page, anyEntry, -1L << (Long.SIZE - maxDepth)) > 0;
    }

    private static int countDiffering(long page, long reference, long bits) {
        int count = 0;
        for (int number = 0; number < IndexPage.buckets(page); number++) {
            long bucket = IndexPage.bucket(page, number);
            for (long marks = IndexPage.used(IndexPage.control(bucket)); marks != 0; marks &= marks - 1) {
                count += ((Memory.getLong(IndexPage.place(bucket, marks)) ^ reference) & bits) == 0 ? 0 : 1;
            }
        }
        return count;
    }

    /** Adds each entry of a page to one of two others, by the last bit of their depth. They may be the same. */
    private void deal(long page, long low, long high) {
        int depth = IndexPage.depth(low);
        long bit = depth == 0 ? 0 : 1L << (Long.SIZE - depth);
        boolean tagSuffices = depth + IndexPage.HOME_BITS <= IndexPage.TAG_BITS;
        for (int number = 0; number < IndexPage.buckets(page); number++) {
            long bucket = IndexPage.bucket(page, number);
            long control = IndexPage.control(bucket);
            for (long marks = IndexPage.used(control); marks != 0; marks &= marks - 1) {
                long entry = Memory.getLong(IndexPage.place(bucket, marks));
                long hash = tagSuffices
                        ? IndexPage.knownHash(control, marks, entry)
                        : Records.hash(index.record(entry), hasher);
                IndexPage.add((hash & bit) == 0 ? low : high, hash, entry);
            }
        }
    }

    private static long newPage(int buckets, int depth, IndexSpace space) {
        long block = space.allocate(buckets * IndexPage.BUCKET_BYTES);
        if (block == 0) {
            return 0;
        }
        long page = IndexPage.of(block, buckets, depth);
        for (int number = 0; number < buckets; number++) {
            Memory.putLong(IndexPage.bucket(page, number), 0);
        }
        return page;
    }

    private void free(long pageOrDirectory) {
        long block = IndexPage.address(pageOrDirectory);
        int bytes = Directory.isOne(pageOrDirectory)
                ? Directory.bytes(IndexPage.depth(pageOrDirectory))
                : IndexPage.bytes(pageOrDirectory);
        if (segments.at(block) == Segments.NONE) {
            pool.retireBlob(block, bytes);
        } else {
            segments.debit(block, bytes);
        }
    }

    /** A page grows when it is 80% full. */
    private static int capacity(int buckets) {
        return buckets == 1 ? IndexPage.BUCKET_ENTRIES : buckets * 28 / 5;
    }

    /** A new page is 60% full, unless that would take it past the size at which it should split. */
    private int bucketsFor(int keys) {
        int buckets = keys <= IndexPage.BUCKET_ENTRIES ? 1 : Math.ceilDiv(keys * 5, 21);
        return Math.min(buckets, keys <= capacity(splitBuckets) ? splitBuckets : IndexPage.MAX_BUCKETS);
    }
}
