package io.ramjet.coordinator;

import java.io.IOException;

/** A snapshot of the state: an {@link Envelope} with magic {@code RJCS}. */
public final class StateCodec {
    private static final int MAGIC = 0x524a4353;
    private static final int FORMAT = 1;

    private StateCodec() {}

    public static byte[] encode(ClusterState state) {
        return Envelope.seal(MAGIC, FORMAT, ClusterState.class, state);
    }

    /** Reads a snapshot. An exception's message is a clause, such as "is damaged", that can follow a file's name. */
    public static ClusterState decode(byte[] bytes) throws IOException {
        return Envelope.open(MAGIC, FORMAT, ClusterState.class, bytes);
    }
}
