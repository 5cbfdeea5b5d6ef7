package io.ramjet.consensus.ratis;

import io.ramjet.coordinator.ClusterState;
import io.ramjet.coordinator.DurableFiles;
import io.ramjet.coordinator.StateCodec;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.Arrays;
import java.util.Comparator;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.stream.Stream;
import java.util.zip.CRC32C;
import org.apache.ratis.proto.RaftProtos.LogEntryProto;
import org.apache.ratis.server.protocol.TermIndex;
import org.apache.ratis.statemachine.impl.SimpleStateMachineStorage;

/**
 * The state and the voters after the log entry at an index. Numbers are big-endian.
 *
 * <pre>
 * "RJSN"  format:4  term:8  index:8  length:4  the voters' log entry  crc32c of all before it:4  {@link StateCodec}
 * </pre>
 */
record Snapshot(long term, long index, LogEntryProto voters, ClusterState state) {
    static final Snapshot NONE =
            new Snapshot(0, CommitMark.NONE, LogEntryProto.getDefaultInstance(), ClusterState.EMPTY);

    private static final int MAGIC = 0x524a534e;
    private static final int FORMAT = 1;
    private static final int HEADER_BYTES = 28;
    private static final int CHECKSUM_BYTES = 4;

    /** Reads the newest snapshot in a folder. */
    static Snapshot readNewest(Path folder) throws IOException {
        if (!Files.isDirectory(folder)) {
            return NONE;
        }
        Optional<Matcher> newest;
        try (Stream<Path> files = Files.list(folder)) {
            newest = files.map(file ->
                            SimpleStateMachineStorage.SNAPSHOT_REGEX.matcher(String.valueOf(file.getFileName())))
                    .filter(Matcher::matches)
                    .max(Comparator.comparingLong(name -> Long.parseLong(name.group(2))));
        }
        if (newest.isEmpty()) {
            return NONE;
        }
        Path file = folder.resolve(newest.get().group());
        Snapshot snapshot = read(file);
        if (!snapshot.file(folder).equals(file)) {
            throw ReplicaFolder.refusal(file, "has been renamed");
        }
        return snapshot;
    }

    private static Snapshot read(Path file) throws IOException {
        try {
            return decode(Files.readAllBytes(file));
        } catch (IOException e) {
            throw ReplicaFolder.refusal(file, e.getMessage());
        }
    }

    /** An exception's message is a clause that can follow the name of the file. */
    static Snapshot decode(byte[] bytes) throws IOException {
        ByteBuffer frame = ByteBuffer.wrap(bytes);
        int length = bytes.length < HEADER_BYTES || frame.getInt(0) != MAGIC ? -1 : frame.getInt(HEADER_BYTES - 4);
        int end = HEADER_BYTES + length;
        if (length < 0
                || length > bytes.length - HEADER_BYTES - CHECKSUM_BYTES
                || frame.getInt(end) != checksum(bytes, end)) {
            throw new IOException("is damaged");
        }
        if (frame.getInt(4) != FORMAT) {
            throw new IOException("has format " + frame.getInt(4) + ", and this Ramjet reads format " + FORMAT);
        }
        return new Snapshot(
                frame.getLong(8),
                frame.getLong(16),
                LogEntryProto.parseFrom(Arrays.copyOfRange(bytes, HEADER_BYTES, end)),
                StateCodec.decode(Arrays.copyOfRange(bytes, end + CHECKSUM_BYTES, bytes.length)));
    }

    byte[] encode() {
        byte[] entry = voters.toByteArray();
        byte[] body = StateCodec.encode(state);
        ByteBuffer frame = ByteBuffer.allocate(HEADER_BYTES + entry.length + CHECKSUM_BYTES + body.length);
        frame.putInt(MAGIC)
                .putInt(FORMAT)
                .putLong(term)
                .putLong(index)
                .putInt(entry.length)
                .put(entry);
        return frame.putInt(checksum(frame.array(), frame.position())).put(body).array();
    }

    TermIndex last() {
        return TermIndex.valueOf(term, index);
    }

    Path write(Path folder) throws IOException {
        Path file = file(folder);
        DurableFiles.replace(file, encode());
        return file;
    }

    /** Puts it in the place of a stopped replica's log, at one stroke; {@link #finishInstalling} does the rest. */
    void install(ReplicaFolder folder) throws IOException {
        DurableFiles.replace(folder.incoming(), encode());
    }

    /** Clears the way for a snapshot that has come in, if one has. It may be cut short at any point and repeated. */
    static void finishInstalling(ReplicaFolder folder) throws IOException {
        if (Files.exists(folder.incoming())) {
            Path file = read(folder.incoming()).file(folder.snapshots());
            folder.discardLog();
            Files.move(folder.incoming(), file, StandardCopyOption.ATOMIC_MOVE);
            DurableFiles.syncName(file);
            DurableFiles.syncName(folder.incoming());
        }
    }

    private Path file(Path folder) {
        return folder.resolve(SimpleStateMachineStorage.getSnapshotFileName(term, index));
    }

    private static int checksum(byte[] bytes, int length) {
        CRC32C crc = new CRC32C();
        crc.update(bytes, 0, length);
        return (int) crc.getValue();
    }
}
