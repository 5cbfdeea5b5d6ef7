package io.ramjet.consensus.ratis;

import io.ramjet.coordinator.DurableFiles;
import java.io.IOException;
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
 * committed                      the {@link CommitMark}
 * raft/GROUP/current/raft-meta   the term and the vote
 * raft/GROUP/current/log_*       the log's segments
 * raft/GROUP/sm/snapshot.T_I     the state after index I
 * </pre>
 */
record ReplicaFolder(Path root) {
    static final UUID GROUP = UUID.fromString("72616d6a-6574-4000-8000-000000000001");

    private static final String MARK = "committed";
    private static final int ROOM_TO_START_BYTES = 128 << 10;

    Path mark() {
        return root.resolve(MARK);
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
    void createIfAbsent() throws IOException {
        if (Files.exists(root)) {
            return;
        }
        Path draft = root.resolveSibling(root.getFileName() + ".new");
        try {
            Files.createDirectories(draft);
            CommitMark.create(draft.resolve(MARK));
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
