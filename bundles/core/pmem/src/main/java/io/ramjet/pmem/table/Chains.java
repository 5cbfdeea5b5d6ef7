package io.ramjet.pmem.table;

import io.ramjet.pmem.Region;
import io.ramjet.spi.Key;
import io.ramjet.spi.engine.KeyHasher;

/**
 * The hash table of one slot, as readers see it. Its buckets are in hash order, and each is a chain of lines. An entry
 * never moves within a table, and a table that is replaced stays as it was, so a reader needs only its epoch.
 *
 * <pre>
 * header  table (offset | order) | expiring (4) over count (4) | payload bytes | charges | three words for the Reaper
 *         | SlotSeal
 * line    seven entries, zero where unused | next line
 * entry   top 25 bits of the hash | a LongRemoval's mark | record's offset / 16
 * </pre>
 */
final class Chains {
    static final int TABLE = 0;
    static final int COUNTS = 8;
    static final int PAYLOAD = 16;
    static final int CHARGES = 24;
    static final int LINK = 56;
    static final int SEAL = 56;
    static final int TAG_BITS = 25;
    static final long MARK = 1L << (Long.SIZE - TAG_BITS - 1);

    private static final int TAG_SHIFT = Long.SIZE - TAG_BITS;
    private static final long PLACE_MASK = (1L << TAG_SHIFT) - 1;

    private final Region region;
    private final KeyHasher hasher;
    private final long base;
    private final Words words;
    private final SizeClasses classes;

    Chains(Region region, KeyHasher hasher, Words words, SizeClasses classes) {
        this.region = region;
        this.hasher = hasher;
        base = region.address();
        this.words = words;
        this.classes = classes;
    }

    /** The hash may also be given as an entry. */
    static long entry(long hash, long record) {
        return (hash & ~PLACE_MASK) | (record >>> 4);
    }

    static long record(long entry) {
        return (entry & (MARK - 1)) << 4;
    }

    static boolean mayHold(long entry, long hash) {
        return (entry ^ hash) >>> TAG_SHIFT == 0 && entry != 0;
    }

    static int order(long table) {
        return (int) table & (Region.LINE_BYTES - 1);
    }

    static long firstLine(long table, int bucket) {
        return (table & -Region.LINE_BYTES) + (long) bucket * Region.LINE_BYTES;
    }

    int buckets(long table) {
        return classes.lines(order(table));
    }

    int bucket(long table, long hash) {
        return (int) (((hash >>> TAG_SHIFT) * buckets(table)) >>> TAG_BITS);
    }

    long home(long table, long hash) {
        return firstLine(table, bucket(table, hash));
    }

    /** It throws if the record might be the key's and is damaged before its value. */
    boolean holds(long entry, Key key) {
        if (!mayHold(entry, key.hash())) {
            return false;
        }
        long address = base + record(entry);
        if (Records.isSealed(address, key.hash()) && Records.hasKey(address, key)) {
            return true;
        }
        checkRecord(entry);
        return false;
    }

    /** Checks the entry's record up to its value, and returns its key's hash. */
    long checkRecord(long entry) {
        long address = base + record(entry);
        int length = Records.keyLength(address);
        if (record(entry) + Records.HEADER_BYTES + length <= region.backedBytes()) {
            long hash = hasher.hash(address + Records.HEADER_BYTES, length);
            if (mayHold(entry, hash) && Records.isSealed(address, hash)) {
                return hash;
            }
        }
        throw Layout.damaged(region, "record");
    }

    void readKey(long entry, int slot, Key into) {
        long address = base + record(entry);
        into.set(address + Records.HEADER_BYTES, Records.keyLength(address), slot, checkRecord(entry));
    }

    /** The offset of the key's record, or zero. A header of zero is an empty slot. */
    long find(long header, Key key) {
        if (header == 0) {
            return 0;
        }
        for (long line = home(words.load(header + TABLE), key.hash()); line != 0; line = words.load(line + LINK)) {
            for (int at = 0; at < LINK; at += Long.BYTES) {
                long entry = words.load(line + at);
                if (holds(entry, key)) {
                    return record(entry);
                }
            }
        }
        return 0;
    }
}
