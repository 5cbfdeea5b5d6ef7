package io.ramjet.peer;

import io.ramjet.memory.NativeBuffer;

/** Off-heap bytes that travel with a message. One thread uses it at a time, and its last user closes it. */
public final class Payload implements AutoCloseable {
    private final Payloads pool;
    private final NativeBuffer bytes;

    Payload(Payloads pool, NativeBuffer bytes) {
        this.pool = pool;
        this.bytes = bytes;
    }

    public NativeBuffer bytes() {
        return bytes;
    }

    @Override
    public void close() {
        pool.giveBack(this);
    }
}
