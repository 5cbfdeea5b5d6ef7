package io.ramjet.consensus.ratis;

import io.ramjet.coordinator.DurableFiles;
import java.io.IOException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.Comparator;
import java.util.List;
import java.util.UUID;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Where a replica's files are.
 *
 * <pre>
 * committed                          the {@link CommitMark}
 * incoming                           a leader's {@link Snapshot}, until it has taken the log's place
 * raft/GROUP/current/raft-meta       the term and the vote
 * raft/GROUP/current/raft-meta.conf  Ratis's copy of the voters that it applied last
 * raft/GROUP/current/log_*           the log's segments
 * raft/GROUP/sm/snapshot.T_I         the {@link Snapshot} after index I
 * </pre>
 */
record ReplicaFolder(Path root) {
    static final UUID GROUP = UUID.fromString("72616d6a-6574-4000-8000-000000000001");

    private static final String MARK = "committed";
    private static final int ROOM_TO_START_BYTES = 128 << 10;

    Path mark() {
        return root.resolve(MARK);
    }

    Path incoming() {
        return root.resolve("incoming");
    }

    Path voters() {
        return log().resolve("raft-meta.conf");
    }

    Path storage() {
        return root.resolve("raft");
    }

    Path log() {
        return group().resolve("current");
    }

    Path snapshots() {
        return group().resolve("sm");
    }

    private Path group() {
        return storage().resolve(GROUP.toString());
    }

    /** Makes the folder unless it exists. It never exists without its mark, so a missing mark is always damage. */
    void createIfAbsent(String node, boolean founder) throws IOException {
        if (Files.exists(root)) {
            return;
        }
        Path draft = root.resolveSibling(root.getFileName() + ".new");
        try {
            Files.createDirectories(draft);
            CommitMark.create(draft.resolve(MARK), node, founder);
            Files.move(draft, root, StandardCopyOption.ATOMIC_MOVE);
            DurableFiles.syncName(root);
        } catch (IOException e) {
            throw unwritable(e);
        }
    }

    /** Removes what a first start left when it was cut short, before anything was committed. */
    void discardStorage() throws IOException {
        if (Files.exists(storage())) {
            try (Stream<Path> paths = Files.walk(storage())) {
                for (Path path : paths.sorted(Comparator.reverseOrder()).toList()) {
                    Files.delete(path);
                }
            }
        }
    }

    /** Removes the segments and the snapshots, and keeps the term and the vote. */
    void discardLog() throws IOException {
        for (Path folder : List.of(log(), snapshots())) {
            try (DirectoryStream<Path> files = Files.newDirectoryStream(folder, "{log_,snapshot.}*")) {
                for (Path file : files) {
                    Files.delete(file);
                }
            }
            DurableFiles.syncFolder(folder);
        }
    }

    /** Fails at once on a full disk, where Ratis would try its election again and again. */
    void requireRoom() throws IOException {
        Path probe = root.resolve("probe");
        try {
            try {
                Files.write(probe, new byte[ROOM_TO_START_BYTES]);
            } finally {
                Files.deleteIfExists(probe);
            }
        } catch (IOException e) {
            throw unwritable(e);
        }
    }

    /** Makes the names of Ratis's folders durable, which Ratis leaves to the file system. */
    void syncFolders() throws IOException {
        for (Path folder : List.of(log(), group(), storage(), root)) {
            DurableFiles.syncFolder(folder);
        }
    }

    IOException unwritable(Throwable cause) {
        return new IOException(
                "the coordinator cannot write in " + root + " (" + DurableFiles.reason(cause)
                        + "); make room there or mend the disk",
                cause);
    }

    /** The refusal to start from a file, which is left as it is. */
    static IOException refusal(Path file, @Nullable String problem) {
        return new IOException("coordinator file " + file + " " + problem + "; restore the data folder from a copy");
    }
}
