package io.ramjet.poll;

import io.ramjet.memory.Memory;
import io.ramjet.memory.NativeBuffer;
import java.util.ArrayDeque;
import java.util.Deque;

/**
 * Bytes that a connection has taken and cannot send yet, first in and first out. It owns no memory while it is empty.
 * What bounds it is the sender, who holds back while the connection is not writable.
 */
public final class Backlog {
    private static final int CHUNK_BYTES = 256 << 10;

    private final Deque<NativeBuffer> chunks = new ArrayDeque<>(2);
    private int start;
    private long size;

    public boolean isEmpty() {
        return size == 0;
    }

    public long size() {
        return size;
    }

    public void append(long address, int length) {
        for (int done = 0; done < length; ) {
            if (chunks.isEmpty() || chunks.getLast().size() == CHUNK_BYTES) {
                chunks.add(new NativeBuffer());
            }
            NativeBuffer last = chunks.getLast();
            int bytes = Math.min(length - done, CHUNK_BYTES - last.size());
            last.append(address + done, bytes);
            done += bytes;
            size += bytes;
        }
    }

    /** Moves at most so many of the first bytes to an address, and returns how many. */
    public int take(long to, int most) {
        int done = 0;
        while (done < most && !chunks.isEmpty()) {
            NativeBuffer first = chunks.getFirst();
            int bytes = Math.min(most - done, first.size() - start);
            Memory.copy(first.address() + start, to + done, bytes);
            done += bytes;
            start += bytes;
            if (start == first.size()) {
                chunks.removeFirst().close();
                start = 0;
            }
        }
        size -= done;
        return done;
    }

    public void clear() {
        chunks.forEach(NativeBuffer::close);
        chunks.clear();
        start = 0;
        size = 0;
    }
}
