package io.ramjet.rpc;

import io.ramjet.api.StoredRecord;
import io.ramjet.memory.Memory;
import io.ramjet.spi.RecordView;
import io.ramjet.spi.protocol.ReplyBuffer;
import java.time.Instant;
import java.util.Arrays;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * A record in a reply. Where there is none, the version is zero and nothing follows it.
 *
 * <pre>
 * u64 version | i64 expiry, in ms since 1970, or 0 | u32 flags | u32 value length | value
 * </pre>
 */
public final class RecordLayout {
    private static final int EXPIRY = 8;
    private static final int FLAGS = 16;
    private static final int VALUE_LENGTH = 20;
    private static final int FIXED_BYTES = 24;

    private RecordLayout() {}

    public static void write(ReplyBuffer out, RecordView record, boolean withValue) {
        int valueLength = withValue ? record.valueLength() : 0;
        long at = out.reserve(FIXED_BYTES + valueLength);
        Memory.putLong(at, record.version());
        Memory.putLong(at + EXPIRY, record.expiryMs());
        Memory.putInt(at + FLAGS, record.flags());
        Memory.putInt(at + VALUE_LENGTH, valueLength);
        // A value that is not wanted may have no address.
        if (valueLength > 0) {
            Memory.copy(record.valueAddress(), at + FIXED_BYTES, valueLength);
        }
        out.advance(FIXED_BYTES + valueLength);
    }

    public static void writeAbsent(ReplyBuffer out) {
        Frame.appendLong(out, 0);
    }

    static Optional<StoredRecord> read(BodyReader body, byte[] key) {
        long version = body.i64();
        if (version == 0) {
            return Optional.empty();
        }
        long expiryMs = body.i64();
        int flags = (int) body.u32();
        return Optional.of(new Received(key, body.bytes(body.u32()), version, expiryMs, flags));
    }

    static StoredRecord of(byte[] key, byte[] value, long version, long expiryMs, int flags) {
        return new Received(key, value, version, expiryMs, flags);
    }

    private record Received(byte[] key, byte[] value, long version, long expiryMs, int flags) implements StoredRecord {
        @Override
        public Optional<Instant> expiry() {
            return expiryMs == RecordView.NEVER ? Optional.empty() : Optional.of(Instant.ofEpochMilli(expiryMs));
        }

        @Override
        public boolean equals(@Nullable Object other) {
            return other instanceof Received that
                    && version == that.version
                    && expiryMs == that.expiryMs
                    && flags == that.flags
                    && Arrays.equals(key, that.key)
                    && Arrays.equals(value, that.value);
        }

        @Override
        public int hashCode() {
            return 31 * Long.hashCode(version) + Arrays.hashCode(key);
        }

        @Override
        public String toString() {
            return keyText() + " (version " + version + ", " + value.length + " bytes)";
        }
    }
}
