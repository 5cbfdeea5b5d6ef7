package io.ramjet.datagram;

import io.ramjet.datagram.Counters.Count;
import io.ramjet.memory.Pages;

/** The buffers of one loop's streams, all of one size. It keeps up to 2 MiB of them for the next use. */
final class BufferPool {
    static final int BUFFER_SHIFT = 13;
    static final int BUFFER_BYTES = 1 << BUFFER_SHIFT;

    private final long[] spare = new long[256];
    private final Counters counters;
    private int spares;

    BufferPool(Counters counters) {
        this.counters = counters;
    }

    long take() {
        long buffer = spares > 0 ? spare[--spares] : Pages.allocate(BUFFER_BYTES);
        counters.add(Count.BUFFERS_IN_USE);
        return buffer;
    }

    void give(long buffer) {
        counters.add(Count.BUFFERS_IN_USE, -1);
        if (spares < spare.length) {
            spare[spares++] = buffer;
        } else {
            Pages.free(buffer);
        }
    }

    void freeSpares() {
        while (spares > 0) {
            Pages.free(spare[--spares]);
        }
    }
}
