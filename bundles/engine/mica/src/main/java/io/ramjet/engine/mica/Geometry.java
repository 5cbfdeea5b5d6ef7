package io.ramjet.engine.mica;

import io.ramjet.memory.Pages;
import io.ramjet.spi.Partitions;

/**
 * The sizes that follow from the engine's memory, and what data is charged against it.
 *
 * @param chunkBytes the unit in which logs and heaps grow, a power of two
 * @param partitions a power of two
 */
record Geometry(long limitBytes, int chunkBytes, int partitions, int pageBytes) {
    /** A record's share of an index that has just grown. */
    static final int ENTRY_CHARGE = 16;
    /** The first bucket of a slot that has keys. */
    static final int SLOT_CHARGE = Heap.blockBytes(Buckets.BYTES);

    static final int GROUP_CHARGE = Heap.blockBytes(Slots.GROUP_BYTES);

    private static final long MAX_BYTES = 1L << 42;

    static Geometry of(long memoryBytes, int threads) {
        long limitBytes = Math.min(memoryBytes, MAX_BYTES);
        int chunkBytes = Math.clamp(Long.highestOneBit(limitBytes >> 10), 64 << 10, 512 << 10);
        int partitions = Math.clamp(limitBytes / chunkBytes / 64, 1, Partitions.countFor(threads));
        return new Geometry(limitBytes, chunkBytes, Integer.highestOneBit(partitions), Pages.pageBytes());
    }

    /** The most that a key and its value may take and still lie in their record. */
    int inlineBytes() {
        return Math.min(chunkBytes >> 3, Records.MAX_INLINE_BYTES);
    }

    /** What is never promised to records: the chunks that are being filled, and the gaps between blocks. */
    long slackBytes() {
        return (limitBytes >> 5) + 2L * partitions * chunkBytes;
    }

    long liveLimitBytes() {
        return Math.max(0, limitBytes - slackBytes());
    }

    /** The whole pages of a blob with so many bytes in it. */
    long blobBytes(long contentBytes) {
        return (contentBytes + Blobs.HEADER_BYTES + pageBytes - 1) & -pageBytes;
    }

    /** A record's charge. The square is its share of the unused end of a chunk. */
    long charge(int recordBytes, long blobBytes) {
        long block = Heap.blockBytes(recordBytes);
        return block + ((block * block) >> Integer.numberOfTrailingZeros(chunkBytes)) + ENTRY_CHARGE + blobBytes;
    }
}
