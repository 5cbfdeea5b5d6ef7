package io.ramjet.engine.log;

import io.ramjet.memory.Memory;

/**
 * A hash table of 64-byte buckets for the keys of one slot whose hashes share their top {@code depth} bits. The next
 * twelve bits, scaled to the number of buckets, give a key's home, so buckets are in hash order. A key that finds its
 * home full goes to the next bucket with room. Entries never move within a page, so readers need no lock or version:
 * they follow a likely entry and compare the key.
 *
 * <pre>
 * page    a word, from the top: address / 64 (42 bits), buckets (14), depth (5), three zero bits
 * bucket  a control word and seven entries
 * control a byte for each entry: zero if unused, else 0x80 and the low seven bits of the hash; then a byte that counts
 *         the keys which passed this bucket, and stays at 255 once it gets there
 * entry   from the top: the hash's top 22 bits, a pending bit that hides it from readers, the record's offset (41)
 * </pre>
 */
final class IndexPage {
    static final int BUCKET_BYTES = 64;
    static final int BUCKET_ENTRIES = 7;
    static final int MAX_BUCKETS = (1 << 14) - 1;
    static final int OFFSET_BITS = 41;
    static final int HOME_BITS = 12;
    static final int MAX_DEPTH = Integer.SIZE - HOME_BITS;
    static final int TAG_BITS = Long.SIZE - OFFSET_BITS - 1;
    static final long PENDING = 1L << OFFSET_BITS;
    static final long OFFSET_MASK = PENDING - 1;
    static final long TAG_MASK = -(PENDING << 1);

    private static final long LOW_BITS = 0x0001_0101_0101_0101L;
    private static final long HIGH_BITS = 0x0080_8080_8080_8080L;
    private static final int PASSED_SHIFT = 56;
    private static final long MAX_PASSED = 255;

    private IndexPage() {}

    static long of(long address, int buckets, int depth) {
        return address << 16 | (long) buckets << 8 | (long) depth << 3;
    }

    static long address(long page) {
        return page >>> 22 << 6;
    }

    static int buckets(long page) {
        return (int) (page >>> 8) & MAX_BUCKETS;
    }

    static int depth(long page) {
        return (int) (page >>> 3) & 31;
    }

    static int bytes(long page) {
        return buckets(page) * BUCKET_BYTES;
    }

    /** One past the last 32-bit hash prefix of the page that holds the given prefix. */
    static long endPrefix(long page, long prefix) {
        return (prefix | ((1L << (Integer.SIZE - depth(page))) - 1)) + 1;
    }

    static int home(long page, long hash) {
        return ((int) (hash << depth(page) >>> (Long.SIZE - HOME_BITS)) * buckets(page)) >>> HOME_BITS;
    }

    static int next(long page, int bucketNumber) {
        return bucketNumber + 1 == buckets(page) ? 0 : bucketNumber + 1;
    }

    static long bucket(long page, int bucketNumber) {
        return address(page) + (long) bucketNumber * BUCKET_BYTES;
    }

    static long control(long bucket) {
        return Memory.getLongAcquire(bucket);
    }

    /** A mark, the top bit of its control byte, for each entry in use. */
    static long used(long control) {
        return control & HIGH_BITS;
    }

    /** A mark for each entry that may belong to the hash. The lowest is never a false one. */
    static long matches(long control, long hash) {
        long difference = control ^ (filter(hash) * LOW_BITS);
        return (difference - LOW_BITS) & ~difference & HIGH_BITS;
    }

    static boolean wasPassed(long control) {
        return control >>> PASSED_SHIFT != 0;
    }

    /** The address of the entry with the lowest mark. */
    static long place(long bucket, long marks) {
        return bucket + Long.numberOfTrailingZeros(marks) + 1;
    }

    /** Enough of the hash of the entry with the lowest mark to add it to a page whose home bits lie in the tag. */
    static long knownHash(long control, long marks, long entry) {
        return (entry & TAG_MASK) | ((control >>> (Long.numberOfTrailingZeros(marks) - 7)) & 0x7F);
    }

    /** The address at which the page holds exactly this entry, or zero. */
    static long locate(long page, long hash, long entry) {
        int number = home(page, hash);
        for (int left = buckets(page); left > 0; left--) {
            long bucket = bucket(page, number);
            long control = control(bucket);
            for (long marks = matches(control, hash); marks != 0; marks &= marks - 1) {
                if (Memory.getLong(place(bucket, marks)) == entry) {
                    return place(bucket, marks);
                }
            }
            if (!wasPassed(control)) {
                break;
            }
            number = next(page, number);
        }
        return 0;
    }

    /** Adds an entry to a page that has room. */
    static void add(long page, long hash, long entry) {
        for (int number = home(page, hash); ; number = next(page, number)) {
            long bucket = bucket(page, number);
            long control = Memory.getLong(bucket);
            long unused = ~control & HIGH_BITS;
            if (unused != 0) {
                Memory.putLongRelease(place(bucket, unused), entry);
                Memory.putLongRelease(bucket, control | filter(hash) << (Long.numberOfTrailingZeros(unused) - 7));
                return;
            }
            countPassing(bucket, control, 1);
        }
    }

    static void remove(long page, long hash, long place) {
        long own = place & -BUCKET_BYTES;
        Memory.putLongRelease(own, Memory.getLong(own) & ~(0xFFL << (place - own - Long.BYTES)));
        for (int number = home(page, hash); bucket(page, number) != own; number = next(page, number)) {
            countPassing(bucket(page, number), Memory.getLong(bucket(page, number)), -1);
        }
    }

    private static void countPassing(long bucket, long control, long change) {
        if (control >>> PASSED_SHIFT != MAX_PASSED) {
            Memory.putLongRelease(bucket, control + (change << PASSED_SHIFT));
        }
    }

    private static long filter(long hash) {
        return (hash & 0x7F) | 0x80;
    }
}
