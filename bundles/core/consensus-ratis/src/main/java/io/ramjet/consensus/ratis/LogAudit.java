package io.ramjet.consensus.ratis;

import io.ramjet.coordinator.CommandCodec;
import io.ramjet.coordinator.DurableFiles;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Properties;
import java.util.Set;
import org.apache.ratis.proto.RaftProtos.LogEntryProto;

/** Holds a stopped replica's files against its {@link CommitMark}, before Ratis can tidy the evidence away. */
final class LogAudit {
    private LogAudit() {}

    /**
     * Checks that the files hold every committed command, and finishes what a crash has cut short: a torn or half
     * truncated tail, a snapshot that was coming in, or a first start.
     *
     * @throws IOException naming the file that is damaged or missing; nothing has been changed then
     */
    static StoredLog admit(ReplicaFolder folder, long committed, String node) throws IOException {
        if (committed == CommitMark.NONE && isBlank(folder, node)) {
            folder.discardStorage();
            return StoredLog.EMPTY;
        }
        return admitUsed(folder, committed);
    }

    /** As {@link #admit}, for files that Ratis has run on to its close. It keeps the term, even with an empty log. */
    static StoredLog admitUsed(ReplicaFolder folder, long committed) throws IOException {
        if (!Files.isDirectory(folder.log())) {
            throw ReplicaFolder.refusal(folder.log(), "is missing");
        }
        Snapshot.finishInstalling(folder);
        Snapshot snapshot = Snapshot.readNewest(folder.snapshots());
        List<Segment> segments = Segment.readAll(folder.log());
        List<LogEntryProto> entries = checkSegments(folder, snapshot, segments, Math.max(committed, snapshot.index()));
        checkTerm(
                folder.log().resolve("raft-meta"),
                entries.isEmpty() ? snapshot.term() : entries.getLast().getTerm());
        StoredLog log = new StoredLog(snapshot, entries);
        mendVoters(folder.voters(), log);
        if (!segments.isEmpty()) {
            segments.getLast().settle();
        }
        return log;
    }

    // After a snapshot has come in, there is no segment until the next entry does.
    private static List<LogEntryProto> checkSegments(
            ReplicaFolder folder, Snapshot snapshot, List<Segment> segments, long committed) throws IOException {
        long nextIndex =
                segments.isEmpty() ? snapshot.index() + 1 : segments.getFirst().firstIndex();
        if (nextIndex > snapshot.index() + 1) {
            throw ReplicaFolder.refusal(
                    folder.snapshots().resolve("snapshot.*"),
                    "or " + folder.log().resolve("log_*") + " with entry " + (snapshot.index() + 1) + " is missing");
        }
        List<LogEntryProto> entries = new ArrayList<>();
        for (Segment segment : segments) {
            if (segment.firstIndex() != nextIndex) {
                throw missingSegment(folder, nextIndex);
            }
            nextIndex = segment.nextIndex();
            boolean last = segment.equals(segments.getLast());
            if (last ? nextIndex <= committed && (segment.open() || !segment.whole()) : !segment.whole()) {
                throw ReplicaFolder.refusal(segment.file(), "is damaged or cut short at entry " + nextIndex);
            }
            for (LogEntryProto entry : segment.entries()) {
                checkCommand(segment, entry);
                entries.add(entry);
            }
        }
        if (nextIndex <= committed) {
            throw missingSegment(folder, nextIndex);
        }
        return entries;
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

    /** Whether no other node can count on these files: they hold no command, and have never heard of another voter. */
    private static boolean isBlank(ReplicaFolder folder, String node) throws IOException {
        if (Files.exists(folder.incoming())
                || Snapshot.readNewest(folder.snapshots()).index() != CommitMark.NONE) {
            return false;
        }
        return !Files.isDirectory(folder.log())
                || Segment.readAll(folder.log()).stream()
                        .flatMap(segment -> segment.entries().stream())
                        .allMatch(entry -> StoredLog.names(entry).equals(Set.of(node)));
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

    // Ratis takes the voters from this file if the log has none, but goes on when it cannot write it.
    private static void mendVoters(Path file, StoredLog log) throws IOException {
        if (Files.exists(file)) {
            LogEntryProto stored;
            try {
                stored = LogEntryProto.parseFrom(Files.readAllBytes(file));
            } catch (IOException e) {
                stored = LogEntryProto.getDefaultInstance();
            }
            if (StoredLog.names(stored).isEmpty()) {
                throw ReplicaFolder.refusal(file, "is damaged");
            }
            LogEntryProto oldest = log.snapshot().voters();
            if (stored.equals(oldest)
                    || (stored.getIndex() >= oldest.getIndex() && log.entries().contains(stored))) {
                return;
            }
        }
        if (log.snapshot().index() == CommitMark.NONE) {
            Files.deleteIfExists(file);
        } else {
            DurableFiles.replace(file, log.snapshot().voters().toByteArray());
        }
    }
}
