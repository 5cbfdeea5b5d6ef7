package io.ramjet.frontend;

import io.ramjet.memory.NativeBuffer;
import java.util.Objects;

/** Off-heap bytes, first in and first out, in one piece. It owns no memory while it is empty. */
final class ByteQueue {
    private static final int SMALL_BYTES = 64 << 10;

    private NativeBuffer buffer = new NativeBuffer();
    private int start;

    long address() {
        return buffer.address() + start;
    }

    int size() {
        return buffer.size() - start;
    }

    boolean isEmpty() {
        return buffer.size() == 0;
    }

    /** The memory in use, which is less than twice the size. */
    int footprint() {
        return buffer.size();
    }

    void append(long address, int length) {
        if (length > 0) {
            buffer.append(address, length);
        }
    }

    /** Drops the first bytes. The rest moves only once half is gone, so that each byte moves once on average. */
    void drop(int bytes) {
        start += Objects.checkIndex(bytes, size() + 1);
        if (start == buffer.size()) {
            clear();
        } else if (start >= size()) {
            compact();
        }
    }

    /** Keeps the first bytes only. */
    void truncate(int size) {
        buffer.truncate(start + size);
        drop(0);
    }

    /** Takes over a buffer in place of its own, which must be empty, and which it returns. */
    NativeBuffer adopt(NativeBuffer full, int skippedBytes) {
        NativeBuffer empty = buffer;
        buffer = full;
        drop(skippedBytes);
        return empty;
    }

    void swap(ByteQueue other) {
        NativeBuffer otherBuffer = other.buffer;
        int otherStart = other.start;
        other.buffer = buffer;
        other.start = start;
        buffer = otherBuffer;
        start = otherStart;
    }

    void clear() {
        if (buffer.capacity() > 0) {
            buffer.close();
        }
        start = 0;
    }

    private void compact() {
        if (buffer.capacity() <= SMALL_BYTES) {
            buffer.discard(start);
        } else {
            // A new buffer, because pages that a large one has touched stay resident until it is freed.
            NativeBuffer smaller = new NativeBuffer();
            smaller.append(address(), size());
            buffer.close();
            buffer = smaller;
        }
        start = 0;
    }
}
