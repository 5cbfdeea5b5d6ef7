package io.ramjet.consensus.ratis;

import io.ramjet.coordinator.CommandCodec;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Properties;
import org.apache.ratis.proto.RaftProtos.LogEntryProto;

/** Holds a stopped replica's files against its {@link CommitMark}, before Ratis can tidy the evidence away. */
final class LogAudit {
    private LogAudit() {}

    /**
     * Checks that the files hold every committed command, and cuts a torn tail.
     *
     * @return the snapshot that the log goes on from
     * @throws IOException naming the file that is damaged or missing; nothing has been changed then
     */
    static Snapshot admit(ReplicaFolder folder, String node, long committed) throws IOException {
        if (!Files.isDirectory(folder.log())) {
            throw ReplicaFolder.refusal(folder.log(), "is missing");
        }
        Snapshot snapshot = Snapshot.readNewest(folder.snapshots());
        List<Segment> segments = Segment.readAll(folder.log());
        checkStart(folder, snapshot, segments);
        long nextIndex = segments.getFirst().firstIndex();
        long lastTerm = snapshot.term();
        for (Segment segment : segments) {
            if (segment.firstIndex() != nextIndex) {
                throw missingSegment(folder, nextIndex);
            }
            nextIndex = segment.nextIndex();
            boolean tail = segment.open() && segment.equals(segments.getLast());
            if (tail ? nextIndex <= Math.max(committed, snapshot.index()) : !segment.whole()) {
                throw ReplicaFolder.refusal(segment.file(), "is damaged or cut short at entry " + nextIndex);
            }
            for (LogEntryProto entry : segment.entries()) {
                checkCommand(segment, entry);
                lastTerm = entry.getTerm();
            }
        }
        if (nextIndex <= Math.max(committed, snapshot.index())) {
            throw missingSegment(folder, nextIndex);
        }
        checkTerm(folder.log().resolve("raft-meta"), lastTerm);
        checkVoters(folder.log().resolve("raft-meta.conf"), node);
        if (!segments.getLast().whole()) {
            segments.getLast().cutAt(nextIndex);
        }
        return snapshot;
    }

    /**
     * Takes a command whose write failed out of the log, so that it cannot take effect at a later start. Only a
     * group of one may do so: no other replica can have seen the command.
     */
    static void revokeAfter(ReplicaFolder folder, long committed) throws IOException {
        for (Segment segment : Segment.readAll(folder.log())) {
            for (LogEntryProto entry : segment.entries()) {
                if (entry.getIndex() > committed && entry.hasStateMachineLogEntry()) {
                    if (!segment.open()) {
                        throw new IOException(segment.file() + " is closed");
                    }
                    segment.cutAt(entry.getIndex());
                    return;
                }
            }
        }
    }

    /** Whether the files hold any command, marked or not. */
    static boolean holdsCommands(ReplicaFolder folder) throws IOException {
        return Files.isDirectory(folder.log())
                && Segment.readAll(folder.log()).stream()
                        .flatMap(segment -> segment.entries().stream())
                        .anyMatch(LogEntryProto::hasStateMachineLogEntry);
    }

    private static void checkStart(ReplicaFolder folder, Snapshot snapshot, List<Segment> segments) throws IOException {
        if (segments.isEmpty()) {
            throw missingSegment(folder, snapshot.index() + 1);
        }
        if (segments.getFirst().firstIndex() > snapshot.index() + 1) {
            throw ReplicaFolder.refusal(
                    folder.snapshots().resolve("snapshot.*"),
                    "or " + folder.log().resolve("log_*") + " with entry " + (snapshot.index() + 1) + " is missing");
        }
    }

    private static IOException missingSegment(ReplicaFolder folder, long index) {
        return ReplicaFolder.refusal(folder.log().resolve("log_*"), "with entry " + index + " is missing");
    }

    private static void checkCommand(Segment segment, LogEntryProto entry) throws IOException {
        if (entry.hasStateMachineLogEntry()) {
            try {
                CommandCodec.decode(entry.getStateMachineLogEntry().getLogData().toByteArray());
            } catch (IOException e) {
                throw ReplicaFolder.refusal(segment.file(), e.getMessage());
            }
        }
    }

    private static void checkTerm(Path file, long lastTerm) throws IOException {
        if (!Files.exists(file)) {
            throw ReplicaFolder.refusal(file, "is missing");
        }
        Properties fields = new Properties();
        boolean sound;
        try (InputStream in = Files.newInputStream(file)) {
            fields.load(in);
            sound = fields.containsKey("votedFor") && Long.parseLong(fields.getProperty("term", "")) >= lastTerm;
        } catch (IllegalArgumentException e) {
            sound = false;
        }
        if (!sound) {
            throw ReplicaFolder.refusal(file, "is damaged");
        }
    }

    // Ratis writes this file anew in each term, and does without it when it is absent.
    private static void checkVoters(Path file, String node) throws IOException {
        if (!Files.exists(file)) {
            return;
        }
        boolean sound;
        try {
            sound = LogEntryProto.parseFrom(Files.readAllBytes(file)).getConfigurationEntry().getPeersList().stream()
                    .anyMatch(peer -> peer.getId().toStringUtf8().equals(node));
        } catch (IOException e) {
            sound = false;
        }
        if (!sound) {
            throw ReplicaFolder.refusal(file, "is damaged, or belongs to another node");
        }
    }
}
