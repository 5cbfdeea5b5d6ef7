package io.ramjet.pmem.table;

import io.ramjet.api.ErrorCode;
import io.ramjet.api.RamjetException;
import io.ramjet.memory.Memory;
import io.ramjet.pmem.Region;
import io.ramjet.spi.engine.Engine;
import java.util.Objects;

/**
 * Where things are in a region. All of it follows from the two sizes in the superblock, but for the number of pages,
 * which rises with the region's size until the page table is full.
 *
 * <pre>
 *    0  superblock: magic, size, reserved bytes, checksum of the three
 *   64  the commit word (RedoLog)
 *  128  live charges, first doomed slot (Reaper), directory checksum, directory entries ever used,
 *       page table checksum, phase of a LongRemoval
 * 2048  the owner's words
 * 4096  directory | page table | redo log | the owner's part | pages, each aligned to 4 KiB
 * </pre>
 */
record Layout(long reservedBytes, int pageShift, long logOffset, int logEntries, long dataOffset, int pages) {
    static final long COMMIT = 64;
    static final long CHARGED = 128;
    static final long DOOMED = 136;
    static final long DIRECTORY_SUM = 144;
    static final long DIRECTORY_USED = 152;
    static final long PAGE_TABLE_SUM = 160;
    static final long REMOVAL = 168;
    static final long DIRECTORY = 4096;
    static final int DIRECTORY_ENTRIES = 2 * Engine.MAX_DURABLE_TABLES;
    static final long PAGE_TABLE = DIRECTORY + 16L * DIRECTORY_ENTRIES;

    private static final long MAGIC = 0x5345_4C42_4154_4A52L;
    private static final long OWNER_WORDS = 2048;
    private static final long MIN_BYTES = 2L << 20;
    // An entry of a bucket has 38 bits for a multiple of 16.
    private static final long MAX_BYTES = 1L << 42;
    private static final int GROWTH = 32;
    private static final int MAX_PAGES = 1 << 22;

    /** Reads the superblock, or writes that of a blank region. */
    static Layout open(Region region, long reservedBytes, String sizeSetting) {
        long base = region.address();
        if (region.backedBytes() < DIRECTORY) {
            return format(region, reservedBytes, sizeSetting);
        }
        long size = Memory.getLong(base + 8);
        long reserved = Memory.getLong(base + 16);
        if (Memory.getLong(base) == 0 && isBlank(region)) {
            return format(region, reservedBytes, sizeSetting);
        }
        if (Memory.getLong(base) != MAGIC || Memory.getLong(base + 24) != checksum(size, reserved)) {
            throw damaged(region, "superblock");
        }
        Layout layout = of(size, reserved, region.size());
        if (region.size() < size || region.backedBytes() < layout.dataOffset) {
            throw new RamjetException(
                    ErrorCode.UNAVAILABLE, region.name() + " is shorter than its tables; restore it from a copy");
        }
        return layout;
    }

    static RamjetException damaged(Region region, String part) {
        return new RamjetException(
                ErrorCode.UNAVAILABLE,
                region.name() + " has a damaged " + part + "; restore it from a copy, or move it away to start empty");
    }

    static long ownerWord(int index) {
        return OWNER_WORDS + 8L * Objects.checkIndex(index, PersistentTables.WORDS);
    }

    /** A bijection that spreads every bit over the word, and keeps zero. */
    static long mix(long value) {
        long mixed = (value ^ (value >>> 32)) * 0x9E37_79B9_7F4A_7C15L;
        mixed = (mixed ^ (mixed >>> 29)) * 0xBF58_476D_1CE4_E5B9L;
        return mixed ^ (mixed >>> 32);
    }

    int pageBytes() {
        return 1 << pageShift;
    }

    long reservedOffset() {
        return logOffset + (long) logEntries * Layer.ENTRY_BYTES;
    }

    long offsetOf(int page) {
        return dataOffset + ((long) page << pageShift);
    }

    int pageOf(long offset) {
        return (int) ((offset - dataOffset) >>> pageShift);
    }

    /** How many pages so many bytes take. */
    int pagesFor(long bytes) {
        return (int) ((bytes + pageBytes() - 1) >>> pageShift);
    }

    /** How many pages lie wholly before an offset. */
    int pagesBefore(long offset) {
        return Math.clamp((offset - dataOffset) >> pageShift, 0, pages);
    }

    private static Layout of(long size, long reservedBytes, long sizeNow) {
        int sizeShift = Long.SIZE - 1 - Long.numberOfLeadingZeros(size);
        int pageShift = Math.max(Math.clamp(sizeShift - 12, 14, 16), sizeShift - 20);
        long mostPages = Math.min(MAX_PAGES, GROWTH * (size >>> pageShift));
        long logOffset = aligned(PAGE_TABLE + 8 * mostPages);
        long logBytes = Math.min(aligned((size - reservedBytes) / 8), (long) Layer.MAX_ENTRIES * Layer.ENTRY_BYTES);
        long dataOffset = aligned(logOffset + logBytes + reservedBytes);
        int pages = (int) Math.min(mostPages, (Math.min(sizeNow, MAX_BYTES) - dataOffset) >> pageShift);
        return new Layout(reservedBytes, pageShift, logOffset, (int) (logBytes / Layer.ENTRY_BYTES), dataOffset, pages);
    }

    private static Layout format(Region region, long reservedBytes, String sizeSetting) {
        long size = Math.min(region.size(), MAX_BYTES);
        long least = MIN_BYTES + reservedBytes + reservedBytes / 32;
        if (size < least) {
            throw new RamjetException(
                    ErrorCode.INVALID_ARGUMENT,
                    region.name() + " has " + size + " bytes; " + sizeSetting + " must be at least " + least);
        }
        Layout layout = of(size, reservedBytes, size);
        if (!region.back(layout.dataOffset)) {
            throw new RamjetException(
                    ErrorCode.OUT_OF_MEMORY,
                    "the disk has no room for the first " + layout.dataOffset + " bytes of " + region.name());
        }
        long base = region.address();
        Memory.putLong(base + 8, size);
        Memory.putLong(base + 16, reservedBytes);
        Memory.putLong(base + 24, checksum(size, reservedBytes));
        Memory.putLong(base + COMMIT, RedoLog.EMPTY);
        region.flush(0, CHARGED);
        region.fence();
        Memory.putLong(base, MAGIC);
        region.flush(0, Long.BYTES);
        region.fence();
        return layout;
    }

    /** Tells a format that was cut short from a used region whose start was wiped, which has a directory or a log. */
    private static boolean isBlank(Region region) {
        long log = of(Math.clamp(region.size(), MIN_BYTES, MAX_BYTES), 0, 0).logOffset;
        for (long offset : new long[] {CHARGED, DIRECTORY_USED, DIRECTORY, PAGE_TABLE, log}) {
            if (offset < region.backedBytes() && Memory.getLong(region.address() + offset) != 0) {
                return false;
            }
        }
        return true;
    }

    private static long checksum(long size, long reservedBytes) {
        return mix(mix(MAGIC + size) + reservedBytes);
    }

    private static long aligned(long bytes) {
        return (bytes + 4095) & -4096;
    }
}
