package io.ramjet.coordinator;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.util.zip.CRC32C;

/**
 * The frame around a stored command or snapshot. Numbers are big-endian.
 *
 * <pre>
 * magic:4  format:2  a record, by {@link RecordCodec}  crc32c of all before it:4
 * </pre>
 */
final class Envelope {
    private static final int HEADER_BYTES = 6;
    private static final int CHECKSUM_BYTES = 4;

    private Envelope() {}

    static <T> byte[] seal(int magic, int format, Class<T> type, T value) {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        try (DataOutputStream out = new DataOutputStream(bytes)) {
            out.writeInt(magic);
            out.writeShort(format);
            RecordCodec.write(out, type, value);
            out.writeInt(checksum(bytes.toByteArray(), bytes.size()));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return bytes.toByteArray();
    }

    /** Reads a frame. An exception's message is a clause that can follow the name of the file. */
    static <T> T open(int magic, int format, Class<T> type, byte[] bytes) throws IOException {
        ByteBuffer frame = ByteBuffer.wrap(bytes);
        int end = bytes.length - CHECKSUM_BYTES;
        if (end < HEADER_BYTES || frame.getInt(0) != magic || frame.getInt(end) != checksum(bytes, end)) {
            throw new IOException("is damaged");
        }
        int found = Short.toUnsignedInt(frame.getShort(4));
        if (found > format) {
            throw new IOException("has format " + found + ", and this Ramjet reads up to format " + format);
        }
        DataInputStream in = new DataInputStream(new ByteArrayInputStream(bytes, HEADER_BYTES, end - HEADER_BYTES));
        try {
            T value = RecordCodec.read(in, type);
            if (in.available() > 0) {
                throw new IOException("is damaged: it has bytes past its last field");
            }
            return value;
        } catch (EOFException e) {
            throw new IOException("is damaged: it ends within a field", e);
        }
    }

    private static int checksum(byte[] bytes, int length) {
        CRC32C crc = new CRC32C();
        crc.update(bytes, 0, length);
        return (int) crc.getValue();
    }
}
