package io.ramjet.consensus.ratis;

import io.ramjet.coordinator.DurableFiles;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.zip.CRC32C;

/**
 * The log index of the last command that anyone may have heard of. It is overwritten in place, within one sector, so
 * it needs no room on a full disk and is never half written. Numbers are big-endian.
 *
 * <pre>
 * "RJCM"  format:4  index:8  crc32c of the node's name:4  made by a founder:1  crc32c of all before it:4
 * </pre>
 */
final class CommitMark {
    /** The index before any command. */
    static final long NONE = -1;

    private static final int MAGIC = 0x524a434d;
    private static final int FORMAT = 1;
    private static final int CHECKED_BYTES = 21;
    private static final int BYTES = 25;

    private final Path file;
    private final int owner;
    private final boolean founder;
    private volatile long index;

    private CommitMark(Path file, long index, int owner, boolean founder) {
        this.file = file;
        this.index = index;
        this.owner = owner;
        this.founder = founder;
    }

    static void create(Path file, String node, boolean founder) throws IOException {
        DurableFiles.replace(file, new CommitMark(file, NONE, checksum(node), founder).encode());
    }

    static CommitMark read(Path file) throws IOException {
        if (!Files.isRegularFile(file)) {
            throw ReplicaFolder.refusal(file, "is missing");
        }
        ByteBuffer bytes = ByteBuffer.wrap(Files.size(file) == BYTES ? Files.readAllBytes(file) : new byte[BYTES]);
        if (bytes.getInt(0) != MAGIC || bytes.getInt(CHECKED_BYTES) != checksum(bytes.array(), CHECKED_BYTES)) {
            throw ReplicaFolder.refusal(file, "is damaged");
        }
        if (bytes.getInt(4) != FORMAT) {
            throw new IOException("coordinator file " + file + " has format " + bytes.getInt(4)
                    + ", and this Ramjet reads format " + FORMAT + "; start a newer Ramjet");
        }
        return new CommitMark(file, bytes.getLong(8), bytes.getInt(16), bytes.get(20) != 0);
    }

    void requireOwner(String node) throws IOException {
        if (owner != checksum(node)) {
            throw ReplicaFolder.refusal(file, "belongs to another node");
        }
    }

    /** Whether the folder was made to start a group. Any other never does, however long it stays empty. */
    boolean mayFound() {
        return founder;
    }

    long index() {
        return index;
    }

    /** Moves the mark forward. If the write fails, {@link #index} moves all the same. */
    void advance(long committed) throws IOException {
        index = committed;
        try (FileChannel channel = FileChannel.open(file, StandardOpenOption.WRITE)) {
            for (ByteBuffer rest = ByteBuffer.wrap(encode()); rest.hasRemaining(); ) {
                channel.write(rest);
            }
            channel.force(false);
        }
    }

    private byte[] encode() {
        ByteBuffer bytes =
                ByteBuffer.allocate(BYTES).putInt(MAGIC).putInt(FORMAT).putLong(index);
        bytes.putInt(owner).put((byte) (founder ? 1 : 0));
        return bytes.putInt(checksum(bytes.array(), CHECKED_BYTES)).array();
    }

    private static int checksum(String name) {
        byte[] bytes = name.getBytes(StandardCharsets.UTF_8);
        return checksum(bytes, bytes.length);
    }

    private static int checksum(byte[] bytes, int length) {
        CRC32C crc = new CRC32C();
        crc.update(bytes, 0, length);
        return (int) crc.getValue();
    }
}
