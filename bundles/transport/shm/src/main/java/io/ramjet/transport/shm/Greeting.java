package io.ramjet.transport.shm;

import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import org.jspecify.annotations.Nullable;

/**
 * The first bytes on the socket, each way. The caller's come with the file of rings. Every later byte is a doorbell.
 *
 * <pre>
 * 0  "RJSM"
 * 4  u16 version, little-endian
 * 6  u16 from the caller: the port that stands for it; from the listener: a verdict
 * </pre>
 */
record Greeting(int version, int value) {
    static final int BYTES = 8;
    static final int MAGIC = 0x4d534a52;
    static final int VERSION = 1;

    static final int WELCOME = 0;
    static final int OTHER_VERSION = 1;
    static final int OVER_LIMIT = 2;
    static final int BAD_FILE = 3;
    static final int NO_MEMORY = 4;

    static Greeting of(int value) {
        return new Greeting(VERSION, value);
    }

    /** Returns null for what is no greeting. */
    static @Nullable Greeting parse(MemorySegment bytes) {
        ByteBuffer buffer = bytes.asByteBuffer().order(ByteOrder.LITTLE_ENDIAN);
        return buffer.remaining() == BYTES && buffer.getInt() == MAGIC
                ? new Greeting(buffer.getChar(), buffer.getChar())
                : null;
    }

    byte[] toBytes() {
        return ByteBuffer.allocate(BYTES)
                .order(ByteOrder.LITTLE_ENDIAN)
                .putInt(MAGIC)
                .putChar((char) version)
                .putChar((char) value)
                .array();
    }

    /** Why a listener's greeting refuses the caller, or null if it does not. */
    @Nullable
    String refusal() {
        if (version != VERSION) {
            return "it speaks version " + version + " of shm, and this side version " + VERSION + "; use tcp";
        }
        return switch (value) {
            case WELCOME -> null;
            case OVER_LIMIT -> "it has as many connections as its shm.connections.max allows";
            case BAD_FILE -> "it did not get a sealed file of rings; check its ulimit -n";
            case NO_MEMORY -> "it could not map the rings; check its memory and vm.max_map_count";
            default -> "it refused, with the code " + value;
        };
    }
}
