package io.ramjet.master.journal;

import io.ramjet.format.EntryFormat;
import io.ramjet.memory.Pages;
import java.util.ArrayDeque;
import java.util.Deque;

/** Memory for segments. It keeps a few of the usual size, so that a busy journal takes no page faults. */
final class SegmentPool {
    private static final int MAX_KEPT = 5;

    private final int segmentBytes;
    private final Deque<Long> kept = new ArrayDeque<>();

    SegmentPool(int segmentBytes) {
        this.segmentBytes = segmentBytes;
    }

    /** A segment with room for this many bytes, and its seal. */
    Segment open(long id, int neededBytes) {
        int capacity = Math.max(segmentBytes, neededBytes + EntryFormat.CONTROL_BYTES);
        long address = capacity == segmentBytes && !kept.isEmpty() ? kept.pop() : Pages.map(capacity);
        return new Segment(id, address, capacity);
    }

    void recycle(Segment segment) {
        if (segment.capacity == segmentBytes && kept.size() < MAX_KEPT) {
            kept.push(segment.address);
        } else {
            Pages.unmap(segment.address, segment.capacity);
        }
    }

    void close() {
        while (!kept.isEmpty()) {
            Pages.unmap(kept.pop(), segmentBytes);
        }
    }
}
