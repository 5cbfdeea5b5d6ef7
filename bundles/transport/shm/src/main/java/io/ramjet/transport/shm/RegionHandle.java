package io.ramjet.transport.shm;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.UUID;

/**
 * How a peer finds an exported region: among the descriptors of the process at the other end of its socket. The file's
 * label holds the identity, so a descriptor's number that has been used again is noticed.
 *
 * <pre>
 * 0   "RJSM"
 * 4   u32 version, little-endian
 * 8   u32 descriptor
 * 12  a random identity of 16 bytes
 * </pre>
 */
record RegionHandle(int descriptor, UUID identity) {
    private static final int BYTES = 28;

    static RegionHandle parse(byte[] bytes) throws IOException {
        ByteBuffer buffer = ByteBuffer.wrap(bytes).order(ByteOrder.LITTLE_ENDIAN);
        if (bytes.length != BYTES || buffer.getInt() != Greeting.MAGIC || buffer.getInt() != Greeting.VERSION) {
            throw new IOException("its handle is malformed");
        }
        return new RegionHandle(buffer.getInt(), new UUID(buffer.getLong(), buffer.getLong()));
    }

    static String label(UUID identity) {
        return "ramjet-region-" + identity;
    }

    byte[] toBytes() {
        return ByteBuffer.allocate(BYTES)
                .order(ByteOrder.LITTLE_ENDIAN)
                .putInt(Greeting.MAGIC)
                .putInt(Greeting.VERSION)
                .putInt(descriptor)
                .putLong(identity.getMostSignificantBits())
                .putLong(identity.getLeastSignificantBits())
                .array();
    }
}
