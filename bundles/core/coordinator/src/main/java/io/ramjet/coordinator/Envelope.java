package io.ramjet.coordinator;

import io.ramjet.api.Durability;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.zip.CRC32C;

/**
 * The frame around a stored command or snapshot, and the fields that both have. Numbers are big-endian.
 *
 * <pre>
 * frame      magic:4  format:2  body  crc32c of all before it:4
 * text       length:4  UTF-8
 * list       count:4  elements
 * durability its label, as text
 * </pre>
 */
final class Envelope {
    private static final int HEADER_BYTES = 6;
    private static final int CHECKSUM_BYTES = 4;

    private Envelope() {}

    /** Writes a value's fields. */
    interface Writer<T> {
        void write(DataOutputStream out, T value) throws IOException;
    }

    /** Reads a value's fields. */
    interface Reader<T> {
        T read(DataInputStream in) throws IOException;
    }

    static <T> byte[] seal(int magic, int format, T value, Writer<T> body) {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        try (DataOutputStream out = new DataOutputStream(bytes)) {
            out.writeInt(magic);
            out.writeShort(format);
            body.write(out, value);
            out.writeInt(checksum(bytes.toByteArray(), bytes.size()));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return bytes.toByteArray();
    }

    /** Reads a frame. An exception's message is a clause that can follow the name of the file. */
    static <T> T open(int magic, int format, byte[] bytes, Reader<T> body) throws IOException {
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
            T value = body.read(in);
            if (in.available() > 0) {
                throw new IOException("is damaged: it has bytes past its last field");
            }
            return value;
        } catch (EOFException e) {
            throw new IOException("is damaged: it ends within a field", e);
        }
    }

    static void writeText(DataOutputStream out, String text) throws IOException {
        byte[] bytes = text.getBytes(StandardCharsets.UTF_8);
        out.writeInt(bytes.length);
        out.write(bytes);
    }

    static String readText(DataInputStream in) throws IOException {
        return new String(in.readNBytes(readCount(in)), StandardCharsets.UTF_8);
    }

    static <T> void writeList(DataOutputStream out, List<T> values, Writer<T> element) throws IOException {
        out.writeInt(values.size());
        for (T value : values) {
            element.write(out, value);
        }
    }

    static <T> List<T> readList(DataInputStream in, Reader<T> element) throws IOException {
        List<T> values = new ArrayList<>();
        for (int left = readCount(in); left > 0; left--) {
            values.add(element.read(in));
        }
        return List.copyOf(values);
    }

    static Durability readDurability(DataInputStream in) throws IOException {
        String label = readText(in);
        for (Durability durability : Durability.values()) {
            if (durability.label().equals(label)) {
                return durability;
            }
        }
        throw new IOException("names durability " + Names.quote(label) + ", which this Ramjet does not know");
    }

    private static int readCount(DataInputStream in) throws IOException {
        int count = in.readInt();
        if (count < 0 || count > in.available()) {
            throw new EOFException();
        }
        return count;
    }

    private static int checksum(byte[] bytes, int length) {
        CRC32C crc = new CRC32C();
        crc.update(bytes, 0, length);
        return (int) crc.getValue();
    }
}
