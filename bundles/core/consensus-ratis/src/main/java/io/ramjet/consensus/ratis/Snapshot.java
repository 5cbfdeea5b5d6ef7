package io.ramjet.consensus.ratis;

import io.ramjet.coordinator.ClusterState;
import io.ramjet.coordinator.DurableFiles;
import io.ramjet.coordinator.StateCodec;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.stream.Stream;
import org.apache.ratis.statemachine.impl.SimpleStateMachineStorage;

/** The state after the log entry at an index. */
record Snapshot(long term, long index, ClusterState state) {
    static final Snapshot NONE = new Snapshot(0, CommitMark.NONE, ClusterState.EMPTY);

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
        Matcher name = newest.get();
        Path file = folder.resolve(name.group());
        try {
            ClusterState state = StateCodec.decode(Files.readAllBytes(file));
            return new Snapshot(Long.parseLong(name.group(1)), Long.parseLong(name.group(2)), state);
        } catch (IOException e) {
            throw ReplicaFolder.refusal(file, e.getMessage());
        }
    }

    Path write(Path folder) throws IOException {
        Path file = folder.resolve(SimpleStateMachineStorage.getSnapshotFileName(term, index));
        DurableFiles.replace(file, StateCodec.encode(state));
        return file;
    }
}
