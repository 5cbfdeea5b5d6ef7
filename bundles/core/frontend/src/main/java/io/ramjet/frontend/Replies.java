package io.ramjet.frontend;

import io.ramjet.memory.NativeBuffer;
import io.ramjet.spi.protocol.ReplyBuffer;

/** The scratch that a session writes replies into. */
final class Replies implements ReplyBuffer, AutoCloseable {
    private static final int KEPT_BYTES = 2 << 20;

    private NativeBuffer buffer = new NativeBuffer();

    @Override
    public long address() {
        return buffer.address();
    }

    @Override
    public int size() {
        return buffer.size();
    }

    @Override
    public long reserve(int bytes) {
        return buffer.reserve(bytes);
    }

    @Override
    public void advance(int bytes) {
        buffer.advance(bytes);
    }

    @Override
    public void truncate(int size) {
        buffer.truncate(size);
    }

    void append(long address, int length) {
        buffer.append(address, length);
    }

    /** Moves all but the first bytes to the end of the queue. */
    void moveTo(ByteQueue queue, int skippedBytes) {
        if (buffer.size() > KEPT_BYTES && queue.isEmpty()) {
            buffer = queue.adopt(buffer, skippedBytes);
        } else {
            queue.append(buffer.address() + skippedBytes, buffer.size() - skippedBytes);
        }
    }

    void swap(Replies other) {
        NativeBuffer own = buffer;
        buffer = other.buffer;
        other.buffer = own;
    }

    void clear() {
        buffer.reset(KEPT_BYTES);
    }

    @Override
    public void close() {
        buffer.close();
    }
}
