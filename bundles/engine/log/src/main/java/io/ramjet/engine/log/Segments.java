package io.ramjet.engine.log;

import io.ramjet.memory.Pages;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicIntegerArray;
import java.util.concurrent.atomic.AtomicLong;

/**
 * One mapping cut into numbered segments, and what is known of each. A segment goes from free to open (a head appends
 * to it), sealed, claimed (a cleaner empties it), and free again. It holds either records or index blocks.
 */
final class Segments {
    static final int NONE = -1;

    private static final int FREE = 0;
    private static final int OPEN = 1;
    private static final int SEALED = 2;
    private static final int CLAIMED = 3;

    private final long mapping;
    private final long mappingBytes;
    private final long base;
    private final long arenaBytes;
    private final int shift;
    private final AtomicIntegerArray states;
    private final AtomicIntegerArray deadBytes;
    private final AtomicLong clock = new AtomicLong();
    private final AtomicInteger everUsed = new AtomicInteger();
    // A change of state publishes these.
    private final int[] fillBytes;
    private final int[] usableBytes;
    private final long[] sealTimes;
    private final boolean[] holdsIndex;

    Segments(Geometry geometry) {
        int count = geometry.segmentCount();
        shift = geometry.segmentShift();
        arenaBytes = (long) count << shift;
        // One huge page pays for alignment; the other lets a prefetch run past the last record.
        mappingBytes = arenaBytes + 2 * Pages.HUGE_PAGE_BYTES;
        mapping = Pages.map(mappingBytes);
        base = (mapping + Pages.HUGE_PAGE_BYTES - 1) & -Pages.HUGE_PAGE_BYTES;
        if (geometry.segmentBytes() >= Pages.HUGE_PAGE_BYTES) {
            Pages.preferHuge(base, arenaBytes);
        } else {
            // A huge page would keep the free neighbours of a small segment resident.
            Pages.avoidHuge(base, arenaBytes);
        }
        states = new AtomicIntegerArray(count);
        deadBytes = new AtomicIntegerArray(count);
        fillBytes = new int[count];
        usableBytes = new int[count];
        sealTimes = new long[count];
        holdsIndex = new boolean[count];
    }

    long base() {
        return base;
    }

    int segmentBytes() {
        return 1 << shift;
    }

    long start(int segment) {
        return base + ((long) segment << shift);
    }

    /** The segment that holds the address, or {@link #NONE} for an address in a blob. */
    int at(long address) {
        return Long.compareUnsigned(address - base, arenaBytes) < 0 ? (int) ((address - base) >> shift) : NONE;
    }

    /** One past the highest segment that was ever opened. */
    int everUsed() {
        return everUsed.get();
    }

    /** The time, counted in seals. */
    long now() {
        return clock.get();
    }

    void open(int segment, boolean forIndex) {
        fillBytes[segment] = 0;
        holdsIndex[segment] = forIndex;
        deadBytes.set(segment, 0);
        states.set(segment, OPEN);
        everUsed.accumulateAndGet(segment + 1, Math::max);
    }

    void setFill(int segment, int bytes) {
        fillBytes[segment] = bytes;
    }

    /** Seals a segment. Its unused end is garbage, unless it is {@code full}: cleaning would only leave another. */
    void seal(int segment, boolean full) {
        usableBytes[segment] = full ? fillBytes[segment] : segmentBytes();
        sealTimes[segment] = clock.incrementAndGet();
        states.set(segment, SEALED);
    }

    boolean claim(int segment) {
        return states.compareAndSet(segment, SEALED, CLAIMED);
    }

    /** Claims a segment unless it holds index blocks, as it may if it was reused since the caller chose it. */
    boolean claimRecords(int segment) {
        if (!claim(segment)) {
            return false;
        }
        if (holdsIndex[segment]) {
            unclaim(segment);
            return false;
        }
        return true;
    }

    void unclaim(int segment) {
        states.set(segment, SEALED);
    }

    void free(int segment) {
        states.set(segment, FREE);
    }

    /** Counts bytes at the address as dead. The caller is inside an epoch, so the segment is not reopened meanwhile. */
    void debit(long address, int bytes) {
        deadBytes.getAndAdd((int) ((address - base) >> shift), bytes);
    }

    boolean isSealed(int segment) {
        return states.get(segment) == SEALED;
    }

    boolean isClaimed(int segment) {
        return states.get(segment) == CLAIMED;
    }

    boolean holdsIndex(int segment) {
        return holdsIndex[segment];
    }

    int fillBytes(int segment) {
        return fillBytes[segment];
    }

    int deadBytes(int segment) {
        return deadBytes.get(segment);
    }

    int liveBytes(int segment) {
        return fillBytes[segment] - deadBytes.get(segment);
    }

    /** What cleaning a sealed segment would win. */
    int garbageBytes(int segment) {
        return usableBytes[segment] - liveBytes(segment);
    }

    long sealTime(int segment) {
        return sealTimes[segment];
    }

    void report(Map<String, Long> counters) {
        long records = 0;
        long index = 0;
        long dead = 0;
        for (int segment = everUsed() - 1; segment >= 0; segment--) {
            if (states.get(segment) != FREE) {
                int live = Math.max(0, liveBytes(segment));
                records += holdsIndex[segment] ? 0 : live;
                index += holdsIndex[segment] ? live : 0;
                dead += deadBytes(segment);
            }
        }
        counters.put("record_bytes", records);
        counters.put("index_bytes", index);
        counters.put("garbage_bytes", dead);
    }

    void unmap() {
        Pages.unmap(mapping, mappingBytes);
    }
}
