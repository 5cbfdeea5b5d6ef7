package io.ramjet.transport.infiniband;

import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * The name of an exported region.
 *
 * <pre>
 * 0 "RJIR" | 4 version | 5 owner | 13 address | 21 remote key | 25 bytes      big-endian
 * </pre>
 *
 * @param owner the identity in the exporter's {@link Greeting}
 */
record RegionHandle(long owner, long address, int key, int bytes) {
    private static final int MAGIC = 0x524a4952;
    private static final byte VERSION = 1;
    private static final int BYTES = 29;

    static @Nullable RegionHandle parse(byte[] data) {
        ByteBuffer in = ByteBuffer.wrap(data);
        return data.length == BYTES && in.getInt() == MAGIC && in.get() == VERSION
                ? new RegionHandle(in.getLong(), in.getLong(), in.getInt(), in.getInt())
                : null;
    }

    byte[] encode() {
        return ByteBuffer.allocate(BYTES)
                .putInt(MAGIC)
                .put(VERSION)
                .putLong(owner)
                .putLong(address)
                .putInt(key)
                .putInt(bytes)
                .array();
    }
}
