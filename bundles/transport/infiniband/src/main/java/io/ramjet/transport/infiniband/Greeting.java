package io.ramjet.transport.infiniband;

import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * What a request to the connection manager, and its answer, carry.
 *
 * <pre>
 * 0 "RJIB" | 4 version | 5 verdict | 6 zero | 8 the sender's identity      big-endian
 * </pre>
 *
 * @param identity a random number that names one run of one transport
 */
record Greeting(Verdict verdict, long identity) {
    private static final int MAGIC = 0x524a4942;
    private static final byte VERSION = 1;
    private static final int BYTES = 16;

    /** Numbered from zero. */
    enum Verdict {
        WELCOME,
        /** Its reliable connections are all in use: ask for its datagram queue pair. */
        FULL,
        /** It does not speak the request's version. */
        FOREIGN,
        /** It lacks the memory or the queues, and has logged why. */
        FAILED
    }

    /** Returns null for another program's data, or another version's. */
    static @Nullable Greeting parse(byte[] data) {
        ByteBuffer in = ByteBuffer.wrap(data);
        if (data.length < BYTES || in.getInt(0) != MAGIC || in.get(4) != VERSION) {
            return null;
        }
        int verdict = in.get(5);
        Verdict[] all = Verdict.values();
        return verdict < 0 || verdict >= all.length ? null : new Greeting(all[verdict], in.getLong(8));
    }

    byte[] bytes() {
        return ByteBuffer.allocate(BYTES)
                .putInt(MAGIC)
                .put(VERSION)
                .put((byte) verdict.ordinal())
                .putLong(8, identity)
                .array();
    }
}
