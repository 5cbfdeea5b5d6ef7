package io.ramjet.engine.log;

import io.ramjet.memory.Epochs;
import io.ramjet.memory.Memory;
import io.ramjet.memory.Pages;
import io.ramjet.spi.engine.MemoryBudget;
import java.util.Map;

/**
 * All the memory that the engine holds of its budget: segments, blobs and small blocks. What is given up is first
 * retired, until no reader can see it; then warm, which is free but resident; and at last released to the system and
 * the budget. Any thread may call it, and no call waits for memory.
 */
final class Pool {
    private static final byte POISON = (byte) 0xDB;
    private static final long SEGMENT = 0;
    private static final long BLOB = 1;
    private static final long BLOCK = 2;

    private final MemoryBudget budget;
    private final Geometry geometry;
    private final Segments segments;
    private final Epochs epochs;
    private final Room room;
    private final boolean poison;
    private final int segmentBytes;
    private final Blobs blobs = new Blobs();
    // The most recently used comes first.
    private final LongDeque warm = new LongDeque();
    private final LongDeque cold = new LongDeque();
    // Runs of a stamp, a kind, an address and a size, in the order of the stamps.
    private final LongDeque retired = new LongDeque();
    private int nextUnused;
    private int reserve;
    private long heldBytes;
    private long retiredBytes;
    private long blobBytes;
    private long releasedBytes;

    Pool(MemoryBudget budget, Geometry geometry, Segments segments, Epochs epochs, Room room, boolean poison) {
        this.budget = budget;
        this.geometry = geometry;
        this.segments = segments;
        this.epochs = epochs;
        this.room = room;
        this.poison = poison;
        segmentBytes = geometry.segmentBytes();
        reserve = geometry.reserveSegments();
    }

    /** Gives a free segment, or {@link Segments#NONE}. Writers keep off the reserve, and yield to those who wait. */
    synchronized int takeSegment(boolean forCleaner) {
        if (!forCleaner && room.wantedBytes() > 0) {
            return Segments.NONE;
        }
        return stock(forCleaner ? 1 : reserve + 1) ? (int) warm.removeFirst() : Segments.NONE;
    }

    /** Sets one more segment aside for the cleaners, if there is one. */
    synchronized boolean raiseReserve() {
        if (!stock(reserve + 1)) {
            return false;
        }
        reserve++;
        return true;
    }

    synchronized void restoreReserve() {
        reserve = geometry.reserveSegments();
    }

    /** Gives page-aligned memory with undefined contents, or zero. */
    synchronized long takeBlob(long size) {
        long bytes = geometry.wholePages(size);
        if (blobs.peekWarm(bytes) == 0) {
            reclaim();
        }
        if (room.wantedBytes() > 0 || availableBytes() < bytes) {
            return 0;
        }
        long resident = blobs.peekWarm(bytes);
        long blob = resident == 0 ? blobs.takeCold(bytes) : blobs.takeWarm(bytes);
        if (resident > bytes) {
            Pages.release(blob + bytes, resident - bytes);
            giveBack(resident - bytes);
        } else if (!take(bytes - resident, true)) {
            if (resident == 0) {
                blobs.addCold(blob, bytes);
            } else {
                blobs.addWarm(blob, resident);
            }
            return 0;
        }
        blobBytes += bytes;
        return blob;
    }

    /** Gives a small zeroed block that never moves, or zero. */
    synchronized long takeBlock(int bytes) {
        if (!take(bytes, true)) {
            return 0;
        }
        long block = Pages.allocate(bytes);
        Memory.fill(block, bytes, (byte) 0);
        return block;
    }

    synchronized void retireSegment(int segment) {
        retire(SEGMENT, segments.start(segment), segmentBytes);
        segments.free(segment);
    }

    synchronized void retireBlob(long blob, long size) {
        blobBytes -= geometry.wholePages(size);
        retire(BLOB, blob, geometry.wholePages(size));
    }

    synchronized void retireBlock(long block, int bytes) {
        retire(BLOCK, block, bytes);
    }

    /** Frees what was retired before every current reader entered. */
    synchronized void reclaim() {
        if (!retired.isEmpty()) {
            reclaimBefore(epochs.oldestInUse());
        }
    }

    /** Releases one warm segment or blob beyond the given amounts, and returns whether there was one. */
    boolean releaseSurplus(int keptSegments, long keptBlobBytes) {
        Blobs.WarmCell cell;
        synchronized (this) {
            if (warm.size() > reserve + keptSegments) {
                cell = new Blobs.WarmCell(segments.start((int) warm.removeLast()), segmentBytes);
            } else if (blobs.warmBytes() > keptBlobBytes) {
                cell = blobs.evictWarm();
            } else {
                return false;
            }
        }
        release(cell.address(), cell.bytes());
        return true;
    }

    /** What writers could take now. */
    synchronized long availableBytes() {
        return budget.limitBytes()
                - budget.usedBytes()
                + (long) (warm.size() - reserve) * segmentBytes
                + blobs.warmBytes();
    }

    synchronized long retiredBytes() {
        return retiredBytes;
    }

    /** What writers can take once the current readers have left. */
    synchronized long expectedBytes() {
        return availableBytes() + retiredBytes;
    }

    /** The budget without the reserve and without what its other users hold. */
    synchronized long capacityBytes() {
        return budget.limitBytes() - budget.usedBytes() + heldBytes - (long) geometry.reserveSegments() * segmentBytes;
    }

    synchronized void report(Map<String, Long> counters) {
        counters.put("held_bytes", heldBytes);
        counters.put("blob_bytes", blobBytes);
        counters.put("retired_bytes", retiredBytes);
        counters.put("released_bytes", releasedBytes);
    }

    synchronized void close() {
        reclaimBefore(Long.MAX_VALUE);
        blobs.unmap();
        segments.unmap();
        giveBack(heldBytes);
    }

    private void retire(long kind, long address, long bytes) {
        retired.addLast(epochs.stamp());
        retired.addLast(kind);
        retired.addLast(address);
        retired.addLast(bytes);
        retiredBytes += bytes;
    }

    private void reclaimBefore(long epoch) {
        while (!retired.isEmpty() && retired.first() < epoch) {
            retired.removeFirst();
            long kind = retired.removeFirst();
            long address = retired.removeFirst();
            long bytes = retired.removeFirst();
            retiredBytes -= bytes;
            if (poison) {
                Memory.fill(address, bytes, POISON);
            }
            if (kind == SEGMENT) {
                warm.addFirst(segments.at(address));
            } else if (kind == BLOB) {
                blobs.addWarm(address, bytes);
            } else {
                Pages.free(address);
                giveBack(bytes);
            }
        }
    }

    /** Brings the warm segments up to the count. New ones go last, since they have no pages yet. */
    private boolean stock(int count) {
        if (warm.size() <= count) {
            reclaim();
        }
        while (warm.size() < count) {
            if (!take(segmentBytes, false)) {
                return false;
            }
            warm.addLast(cold.isEmpty() ? nextUnused++ : cold.removeFirst());
        }
        return true;
    }

    /** Takes bytes from the budget, releasing warm memory if they do not fit otherwise. */
    private boolean take(long bytes, boolean releaseSegments) {
        while (!budget.tryTake(bytes)) {
            if (!releaseSurplus(releaseSegments ? 0 : warm.size(), 0)) {
                return false;
            }
        }
        heldBytes += bytes;
        return true;
    }

    private void release(long address, long bytes) {
        // The system call is slow, so the cleaner makes it without the monitor.
        Pages.release(address, bytes);
        synchronized (this) {
            int segment = segments.at(address);
            if (segment == Segments.NONE) {
                blobs.addCold(address, bytes);
            } else {
                cold.addFirst(segment);
            }
            releasedBytes += bytes;
            giveBack(bytes);
        }
    }

    private void giveBack(long bytes) {
        heldBytes -= bytes;
        budget.giveBack(bytes);
    }
}
