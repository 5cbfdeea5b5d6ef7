package io.ramjet.engine.log;

import io.ramjet.memory.Pages;
import java.util.Arrays;

/**
 * Address space for what is too large for a segment. A blob starts a cell whose size is a power of two; only the pages
 * that it touches take memory. Cells are reused rather than unmapped, since holes would use up the process's mappings.
 * The {@link Pool} calls it under its monitor.
 */
final class Blobs {
    private static final int SIZE_CLASSES = 32;
    private static final long CHUNK_BYTES = 64L << 20;

    private final LongDeque chunks = new LongDeque();
    private final LongDeque[] cold = new LongDeque[SIZE_CLASSES];
    // Pairs of an address and the bytes that are still resident there.
    private final LongDeque[] warm = new LongDeque[SIZE_CLASSES];
    private long warmBytes;

    /** A free cell that still has pages. */
    record WarmCell(long address, long bytes) {}

    Blobs() {
        Arrays.setAll(cold, _ -> new LongDeque());
        Arrays.setAll(warm, _ -> new LongDeque());
    }

    long warmBytes() {
        return warmBytes;
    }

    /** The resident bytes of the cell that {@link #takeWarm} would give; zero if there is none. */
    long peekWarm(long bytes) {
        LongDeque cells = warm[sizeClass(bytes)];
        return cells.isEmpty() ? 0 : cells.first();
    }

    long takeWarm(long bytes) {
        LongDeque cells = warm[sizeClass(bytes)];
        warmBytes -= cells.removeFirst();
        return cells.removeFirst();
    }

    /** Takes the largest warm cell. There must be one. */
    WarmCell evictWarm() {
        int sizeClass = SIZE_CLASSES - 1;
        while (warm[sizeClass].isEmpty()) {
            sizeClass--;
        }
        WarmCell cell = new WarmCell(warm[sizeClass].removeLast(), warm[sizeClass].removeLast());
        warmBytes -= cell.bytes();
        return cell;
    }

    void addWarm(long address, long bytes) {
        warm[sizeClass(bytes)].addFirst(address);
        warm[sizeClass(bytes)].addFirst(bytes);
        warmBytes += bytes;
    }

    long takeCold(long bytes) {
        LongDeque cells = cold[sizeClass(bytes)];
        if (cells.isEmpty()) {
            long cellBytes = 1L << sizeClass(bytes);
            long chunkBytes = Math.max(cellBytes, Math.min(CHUNK_BYTES, 256 * cellBytes));
            long chunk = Pages.map(chunkBytes);
            Pages.avoidHuge(chunk, chunkBytes);
            chunks.addLast(chunk);
            chunks.addLast(chunkBytes);
            for (long offset = 0; offset < chunkBytes; offset += cellBytes) {
                cells.addLast(chunk + offset);
            }
        }
        return cells.removeFirst();
    }

    void addCold(long address, long bytes) {
        cold[sizeClass(bytes)].addFirst(address);
    }

    void unmap() {
        while (!chunks.isEmpty()) {
            Pages.unmap(chunks.removeFirst(), chunks.removeFirst());
        }
    }

    private static int sizeClass(long bytes) {
        return Long.SIZE - Long.numberOfLeadingZeros(bytes - 1);
    }
}
