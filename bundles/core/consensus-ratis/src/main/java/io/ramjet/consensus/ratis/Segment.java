package io.ramjet.consensus.ratis;

import io.ramjet.coordinator.DurableFiles;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.ratis.proto.RaftProtos.LogEntryProto;
import org.apache.ratis.server.RaftServerConfigKeys.Log.CorruptionPolicy;
import org.apache.ratis.server.raftlog.segmented.LogSegment;
import org.apache.ratis.server.raftlog.segmented.LogSegmentPath;
import org.apache.ratis.server.raftlog.segmented.SegmentedRaftLogFormat;
import org.apache.ratis.thirdparty.com.google.protobuf.CodedOutputStream;

/**
 * A file of Ratis's log, read while Ratis is stopped.
 *
 * @param open whether it is the one that takes new entries
 * @param entries those before its end, or before its first damage
 * @param whole whether it has no damage, and all the entries that its name promises
 */
record Segment(Path file, long firstIndex, boolean open, List<LogEntryProto> entries, boolean whole) {
    private static final Pattern NAME = Pattern.compile("log_inprogress_(\\d{1,18})|log_(\\d{1,18})-(\\d{1,18})");
    private static final int CHECKSUM_BYTES = 4;

    /** Reads a folder's segments, oldest first. */
    static List<Segment> readAll(Path folder) throws IOException {
        List<Segment> segments = new ArrayList<>();
        try (Stream<Path> files = Files.list(folder)) {
            for (Path file : files.toList()) {
                Matcher name = NAME.matcher(String.valueOf(file.getFileName()));
                if (name.matches()) {
                    segments.add(read(file, name));
                }
            }
        }
        segments.sort(Comparator.comparingLong(Segment::firstIndex));
        return segments;
    }

    private static Segment read(Path file, Matcher name) {
        boolean open = name.group(1) != null;
        long first = Long.parseLong(name.group(open ? 1 : 2));
        List<LogEntryProto> entries = new ArrayList<>();
        boolean whole = false;
        try {
            // Ratis deletes an empty file when it is asked to match its name.
            if (Files.size(file) > 0) {
                LogSegment.readSegmentFile(
                        file.toFile(),
                        LogSegmentPath.matchLogSegment(file).getStartEnd(),
                        RatisSettings.MAX_ENTRY,
                        CorruptionPolicy.EXCEPTION,
                        null,
                        entries::add);
                whole = open || first + entries.size() - 1 == Long.parseLong(name.group(3));
            }
        } catch (IOException | RuntimeException e) {
            whole = false;
        }
        return new Segment(file, first, open, List.copyOf(entries), whole);
    }

    long nextIndex() {
        return firstIndex + entries.size();
    }

    /** Cuts a damaged end, and makes the rest durable, as Ratis takes it to be; a killed process may not have. */
    void settle() throws IOException {
        if (whole) {
            try (FileChannel channel = FileChannel.open(file, StandardOpenOption.WRITE)) {
                channel.force(false);
            }
        } else {
            cutAt(nextIndex());
        }
    }

    /** Removes the entry at this index and all that follows it. */
    void cutAt(long index) throws IOException {
        if (index == firstIndex) {
            Files.delete(file);
            DurableFiles.syncName(file);
            return;
        }
        long keptBytes = SegmentedRaftLogFormat.getHeaderLength();
        for (LogEntryProto entry : entries.subList(0, Math.toIntExact(index - firstIndex))) {
            int size = entry.getSerializedSize();
            keptBytes += CodedOutputStream.computeUInt32SizeNoTag(size) + size + CHECKSUM_BYTES;
        }
        try (FileChannel channel = FileChannel.open(file, StandardOpenOption.WRITE)) {
            channel.truncate(keptBytes);
            channel.force(true);
        }
        if (!open) {
            Files.move(
                    file, file.resolveSibling("log_" + firstIndex + "-" + (index - 1)), StandardCopyOption.ATOMIC_MOVE);
            DurableFiles.syncName(file);
        }
    }
}
