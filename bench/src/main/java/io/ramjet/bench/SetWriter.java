package io.ramjet.bench;

import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.charset.StandardCharsets;

/** Writes SET commands with numbered 16-byte keys, in the Redis protocol. */
final class SetWriter implements AutoCloseable {
    static final int KEY_BYTES = 16;
    private static final int MAX_VALUE_BYTES = 64 << 10;

    private final OutputStream out;
    private final byte[] value = "v".repeat(MAX_VALUE_BYTES).getBytes(StandardCharsets.US_ASCII);

    SetWriter(OutputStream out) {
        this.out = new BufferedOutputStream(out, 1 << 16);
    }

    static byte[] key(int number) {
        return ("key" + (1_000_000_000_000L + number)).getBytes(StandardCharsets.US_ASCII);
    }

    void write(int key, int valueBytes) throws IOException {
        out.write("*3\r\n$3\r\nSET\r\n$16\r\n".getBytes(StandardCharsets.US_ASCII));
        out.write(key(key));
        out.write(("\r\n$" + valueBytes + "\r\n").getBytes(StandardCharsets.US_ASCII));
        out.write(value, 0, valueBytes);
        out.write('\r');
        out.write('\n');
    }

    @Override
    public void close() throws IOException {
        out.close();
    }
}
