package io.ramjet.engine.mica;

import io.ramjet.memory.Memory;
import io.ramjet.spi.Key;

/**
 * The layout of the index, and searches in it. A slot's main buckets divide the hashes into equal ranges, in order. An
 * entry's tag is the top of its hash, so the index is resized without a look at any record. A place is the address of
 * an entry.
 *
 * <pre>
 * bucket  8 bytes: the spare bucket that continues it, or 0 | 15 entries, without gaps; 0 is none
 * entry   from the lowest bit: used, hidden, the record's offset in the arena, the tag (20 to 32 bits)
 * </pre>
 */
final class Buckets {
    static final int BYTES = 128;
    /** The record was read or overwritten since it was appended. */
    static final long USED = 1;
    /** The record belongs to a batch that may still fail. */
    static final long HIDDEN = 2;
    /** What a search answers when it gives up. */
    static final long TOO_FAR = -1;

    private static final int FLAG_BITS = 2;

    private final Arena arena;
    private final long base;
    private final long offsetMask;
    private final long tagMask;

    Buckets(Arena arena) {
        this.arena = arena;
        base = arena.base();
        offsetMask = arena.zoneBytes() - 1;
        tagMask = -Math.max(1L << Integer.SIZE, arena.zoneBytes() << FLAG_BITS);
    }

    static long next(long bucket) {
        return Memory.getLong(bucket);
    }

    static void setNext(long bucket, long next) {
        Memory.putLong(bucket, next);
    }

    static long firstPlace(long bucket) {
        return bucket + Long.BYTES;
    }

    /** The place after the bucket's last entry. */
    static long end(long bucket) {
        long place = firstPlace(bucket);
        while (place < bucket + BYTES && Memory.getLong(place) != 0) {
            place += Long.BYTES;
        }
        return place;
    }

    static long lastOfChain(long first) {
        long bucket = first;
        while (next(bucket) != 0) {
            bucket = next(bucket);
        }
        return bucket;
    }

    long entry(long hash, long record, long flags) {
        return (hash & tagMask) | (record - base) << FLAG_BITS | flags;
    }

    long record(long entry) {
        return base + ((entry >>> FLAG_BITS) & offsetMask);
    }

    long recordAt(long place) {
        return record(Memory.getLong(place));
    }

    /** Which of so many main buckets a hash or an entry belongs to. */
    int number(long hash, int buckets) {
        return (int) ((((hash & tagMask) >>> Integer.SIZE) * buckets) >>> Integer.SIZE);
    }

    /** The lowest 32-bit hash prefix that belongs to a bucket of this number or a later one. */
    long firstPrefix(int number, int buckets) {
        long step = -tagMask >>> Integer.SIZE;
        return (Math.ceilDiv((long) number << Integer.SIZE, buckets) + step - 1) & -step;
    }

    /** The main bucket of a hash, or 0 if the slot has no index. It is safe without the partition. */
    long home(long slot, long hash) {
        int buckets = Slots.buckets(slot);
        return buckets == 0 ? 0 : arena.clamp(Slots.root(slot) + (long) number(hash, buckets) * BYTES);
    }

    /** The place of a key, or 0. The caller holds the partition. */
    long find(long slot, Key key) {
        return find(slot, key, Integer.MAX_VALUE);
    }

    /** The place of a key, 0, or {@link #TOO_FAR} after so many buckets. It is safe without the partition. */
    long find(long slot, Key key, int mostBuckets) {
        long bucket = home(slot, key.hash());
        for (int left = mostBuckets; bucket != 0; left--) {
            if (left == 0) {
                return TOO_FAR;
            }
            long place = match(bucket, firstPlace(bucket), key.hash());
            while (place != 0) {
                if (Records.hasKey(recordAt(place), key, arena)) {
                    return place;
                }
                place = match(bucket, place + Long.BYTES, key.hash());
            }
            long next = next(bucket);
            bucket = next == 0 ? 0 : arena.clamp(next);
        }
        return 0;
    }

    /** As {@link #find(long, Key, int)}, but it first tries the place at this offset in the key's main bucket. */
    long find(long slot, Key key, int mostBuckets, int likelyOffset) {
        long home = home(slot, key.hash());
        if (home != 0 && likelyOffset != 0) {
            long entry = Memory.getLong(home + likelyOffset);
            if (entry != 0
                    && (entry & (tagMask | HIDDEN)) == (key.hash() & tagMask)
                    && Records.hasKey(record(entry), key, arena)) {
                return home + likelyOffset;
            }
        }
        return find(slot, key, mostBuckets);
    }

    /** The offset of a bucket's first entry with the hash's tag, or 0. It has no branch that could be mispredicted. */
    int offsetOfTag(long bucket, long hash) {
        int shift = Long.numberOfTrailingZeros(tagMask);
        long found = 0;
        for (int at = Long.BYTES; at < BYTES; at += Long.BYTES) {
            long difference = (Memory.getLong(bucket + at) ^ hash) >>> shift;
            found |= (difference - 1) >>> (Long.SIZE - 1) << (at / Long.BYTES);
        }
        return (Long.numberOfTrailingZeros(found) * Long.BYTES) & (BYTES - 1);
    }

    /** The bucket's first place from this one on that shows the hash's tag, or 0. */
    long match(long bucket, long from, long hash) {
        long compared = tagMask | HIDDEN;
        long wanted = hash & tagMask;
        for (int at = (int) (from - bucket); at < BYTES; at += Long.BYTES) {
            long entry = Memory.getLong(bucket + at);
            if (entry == 0) {
                break;
            }
            if ((entry & compared) == wanted) {
                return bucket + at;
            }
        }
        return 0;
    }

    /** The place of a record that is in the index, hidden or not. The caller holds the partition. */
    long placeOf(long slot, long hash, long record) {
        long wanted = entry(hash, record, USED | HIDDEN);
        for (long bucket = home(slot, hash); bucket != 0; bucket = next(bucket)) {
            for (int at = Long.BYTES; at < BYTES; at += Long.BYTES) {
                if ((Memory.getLong(bucket + at) | USED | HIDDEN) == wanted) {
                    return bucket + at;
                }
            }
        }
        throw new IllegalStateException("a live record is missing from its index");
    }
}
