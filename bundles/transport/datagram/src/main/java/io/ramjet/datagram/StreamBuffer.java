package io.ramjet.datagram;

import static io.ramjet.datagram.BufferPool.BUFFER_BYTES;
import static io.ramjet.datagram.BufferPool.BUFFER_SHIFT;

import io.ramjet.memory.Memory;

/** A stretch of a stream, by offset, which may have holes. It holds no buffer once all of it has been released. */
final class StreamBuffer {
    private static final int FIRST_SLOTS = 4;
    private static final int KEPT_SLOTS = 256;

    private final BufferPool pool;
    // A ring of buffers by page number. Slots are 0 outside the pages from first to that of end.
    private long[] slots = new long[FIRST_SLOTS];
    private long first;
    private long end;

    StreamBuffer(BufferPool pool) {
        this.pool = pool;
    }

    /** How many bytes from this offset on can lie side by side. */
    static int span(long offset) {
        return BUFFER_BYTES - ((int) offset & (BUFFER_BYTES - 1));
    }

    /** Stores bytes that lie past all that was released. */
    void write(long offset, long from, int length) {
        makeRoom((offset + length - 1) >>> BUFFER_SHIFT);
        end = Math.max(end, offset + length);
        for (int done = 0; done < length; ) {
            long at = offset + done;
            int slot = slot(at >>> BUFFER_SHIFT);
            if (slots[slot] == 0) {
                slots[slot] = pool.take();
            }
            int bytes = Math.min(length - done, span(at));
            Memory.copy(from + done, address(at), bytes);
            done += bytes;
        }
    }

    void read(long offset, long to, int length) {
        for (int done = 0; done < length; ) {
            int bytes = Math.min(length - done, span(offset + done));
            Memory.copy(address(offset + done), to + done, bytes);
            done += bytes;
        }
    }

    long address(long offset) {
        return slots[slot(offset >>> BUFFER_SHIFT)] + (offset & (BUFFER_BYTES - 1));
    }

    /** Lets go of the bytes below an offset. */
    void release(long offset) {
        boolean all = offset >= end;
        long until = all ? Math.ceilDiv(end, BUFFER_BYTES) : offset >>> BUFFER_SHIFT;
        for (long page = first; page < until; page++) {
            int slot = slot(page);
            if (slots[slot] != 0) {
                pool.give(slots[slot]);
                slots[slot] = 0;
            }
        }
        first = offset >>> BUFFER_SHIFT;
        if (all && slots.length > KEPT_SLOTS) {
            slots = new long[FIRST_SLOTS];
        }
    }

    void clear() {
        release(end);
    }

    private void makeRoom(long lastPage) {
        if (lastPage - first >= slots.length) {
            long[] old = slots;
            slots = new long[Integer.highestOneBit((int) (lastPage - first)) * 2];
            for (long page = first; page < first + old.length; page++) {
                slots[slot(page)] = old[(int) page & (old.length - 1)];
            }
        }
    }

    private int slot(long page) {
        return (int) page & (slots.length - 1);
    }
}
