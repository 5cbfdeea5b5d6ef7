package io.ramjet.consensus.ratis;

import io.ramjet.coordinator.DurableFiles;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.zip.CRC32C;

/**
 * The log index of the last command that anyone may have heard of. It is overwritten in place, within one sector, so
 * it needs no room on a full disk and is never half written. Numbers are big-endian.
 *
 * <pre>
 * "RJCM"  format:4  index:8  crc32c of all before it:4
 * </pre>
 */
final class CommitMark {
    /** The index before any command. */
    static final long NONE = -1;

    private static final int MAGIC = 0x524a434d;
    private static final int FORMAT = 1;
    private static final int CHECKED_BYTES = 16;
    private static final int BYTES = 20;

    private final Path file;
    private volatile long index;

    private CommitMark(Path file, long index) {
        this.file = file;
        this.index = index;
    }

    static void create(Path file) throws IOException {
        DurableFiles.replace(file, encode(NONE));
    }

    static CommitMark read(Path file) throws IOException {
        if (!Files.isRegularFile(file)) {
            throw ReplicaFolder.refusal(file, "is missing");
        }
        ByteBuffer bytes = ByteBuffer.wrap(Files.size(file) == BYTES ? Files.readAllBytes(file) : new byte[BYTES]);
        if (bytes.getInt(0) != MAGIC || bytes.getInt(CHECKED_BYTES) != checksum(bytes.array())) {
            throw ReplicaFolder.refusal(file, "is damaged");
        }
        if (bytes.getInt(4) != FORMAT) {
            throw new IOException("coordinator file " + file + " has format " + bytes.getInt(4)
                    + ", and this Ramjet reads format " + FORMAT + "; start a newer Ramjet");
        }
        return new CommitMark(file, bytes.getLong(8));
    }

    long index() {
        return index;
    }

    /** Moves the mark forward. If the write fails, {@link #index} moves all the same. */
    void advance(long committed) throws IOException {
        index = committed;
        try (FileChannel channel = FileChannel.open(file, StandardOpenOption.WRITE)) {
            for (ByteBuffer rest = ByteBuffer.wrap(encode(committed)); rest.hasRemaining(); ) {
                channel.write(rest);
            }
            channel.force(false);
        }
    }

    private static byte[] encode(long index) {
        ByteBuffer bytes =
                ByteBuffer.allocate(BYTES).putInt(MAGIC).putInt(FORMAT).putLong(index);
        return bytes.putInt(checksum(bytes.array())).array();
    }

    private static int checksum(byte[] bytes) {
        CRC32C crc = new CRC32C();
        crc.update(bytes, 0, CHECKED_BYTES);
        return (int) crc.getValue();
    }
}
