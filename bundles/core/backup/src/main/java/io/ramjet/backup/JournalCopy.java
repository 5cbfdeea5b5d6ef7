package io.ramjet.backup;

import io.ramjet.memory.BufferViews;
import io.ramjet.spi.Clock;
import io.ramjet.spi.replication.JournalFeed;
import io.ramjet.spi.replication.Position;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Moves a journal's bytes from its feed to its files. It has no threads: one caller runs {@link #flush}, and another
 * may run {@link #tend} beside it.
 *
 * <p>A failed write or fsync leaves the files in an unknown state, and a second fsync would report success for pages
 * that the kernel has dropped. So after any failure no watermark moves until every segment that was not wholly
 * durable has been written anew, to a new file, from the master's memory.
 */
final class JournalCopy {
    private static final Logger LOG = LoggerFactory.getLogger(JournalCopy.class);
    private static final long SYNC_INTERVAL_NS = 400_000_000;
    private static final long SPACE_CHECK_BYTES = 1 << 20;

    private final Disk disk;
    private final SegmentFiles files;
    private final long journalId;
    private final JournalFeed feed;
    private final Clock clock;
    private final BufferViews views = new BufferViews();
    /** The open files, oldest first. */
    private final List<OpenFile> open = new ArrayList<>();

    private final Object syncLock = new Object();
    private final Object creationLock = new Object();

    private volatile long written;
    private volatile long synced;
    private volatile long lastSyncNs;
    private volatile @Nullable IOException fault;
    private volatile long lastCreated;
    private long firstStored;
    private long bytesSinceSpaceCheck;
    private boolean failureReported;

    private record OpenFile(long segment, Disk.File file) {}

    JournalCopy(Disk disk, long journalId, long end, JournalFeed feed, Clock clock) throws IOException {
        this.disk = disk;
        this.files = new SegmentFiles(disk);
        this.journalId = journalId;
        this.feed = feed;
        this.clock = clock;
        this.written = end;
        this.synced = end;
        this.lastSyncNs = clock.monotonicNs();
        this.lastCreated = Position.segment(end);
        this.firstStored = files.list().getFirst();
        feed.onFreeSpace(disk.freeBytes());
    }

    /** One round of the group commit. Returns whether it got anything done. */
    boolean flush() {
        IOException cause = fault;
        if (cause != null) {
            return repair(cause);
        }
        long filled = feed.filled();
        boolean behind = filled > written;
        if (behind) {
            write(filled);
        }
        if (feed.syncWanted() > synced && written > synced) {
            sync();
            return true;
        }
        return behind;
    }

    /** What no reply waits for: the periodic fsync, the next segment's file, and dropping old ones. */
    void tend() {
        boolean due = clock.monotonicNs() - lastSyncNs >= SYNC_INTERVAL_NS;
        if (written > synced && (due || Position.segment(written) > Position.segment(synced))) {
            sync();
        }
        try {
            for (long needed = feed.firstNeeded(); firstStored < needed; firstStored++) {
                files.delete(firstStored);
            }
            feed.onFreeSpace(disk.freeBytes());
            if (fault == null) {
                createThrough(Position.segment(written) + 1);
            }
        } catch (IOException e) {
            LOG.debug("Upkeep of the journal's files failed, and will be tried again", e);
        }
    }

    /** The segment that is being written. */
    long head() {
        return Position.segment(written);
    }

    boolean isBroken() {
        return fault != null;
    }

    /** Makes all that is filled durable, with the mark that says so, and closes the files. */
    void finish() {
        for (int round = 0; round < 2; round++) {
            flush();
            sync();
        }
        closeBefore(Long.MAX_VALUE);
    }

    private void write(long filled) {
        try {
            long last = Position.segment(filled);
            createThrough(last);
            for (long segment = head(); segment <= last; segment++) {
                int from = segment == head() ? Position.offset(written) : 0;
                int to = lengthAt(segment, filled);
                SegmentFiles.write(file(segment), from, views.of(feed.address(segment) + from, to - from));
                bytesSinceSpaceCheck += to - from;
            }
            // The room that is kept for a checkpoint has a margin of some segments, however small those are.
            if (bytesSinceSpaceCheck >= SPACE_CHECK_BYTES || last > head()) {
                bytesSinceSpaceCheck = 0;
                feed.onFreeSpace(disk.freeBytes());
            }
        } catch (IOException e) {
            fault = e;
            return;
        }
        written = filled;
        feed.onWritten(filled);
    }

    private void sync() {
        synchronized (syncLock) {
            long target = written;
            if (fault != null || target <= synced) {
                return;
            }
            try {
                for (long segment = Position.segment(synced); segment <= Position.segment(target); segment++) {
                    file(segment).sync();
                }
            } catch (IOException e) {
                fault = e;
                return;
            }
            closeBefore(Position.segment(target));
            reportSynced(target);
        }
    }

    private boolean repair(IOException cause) {
        synchronized (syncLock) {
            long target = Math.max(written, feed.filled());
            closeBefore(Long.MAX_VALUE);
            try {
                createThrough(Position.segment(target));
                for (long segment = Position.segment(synced); segment <= Position.segment(target); segment++) {
                    files.replace(journalId, segment, feed.address(segment), lengthAt(segment, target));
                }
            } catch (IOException e) {
                reportFailure(e);
                return false;
            }
            LOG.warn("The journal's tail was written anew after a disk error: {}", cause.getMessage());
            fault = null;
            written = target;
            feed.onWritten(target);
            reportSynced(target);
            if (failureReported) {
                failureReported = false;
                feed.onFailure(null);
            }
            return true;
        }
    }

    private void reportSynced(long position) {
        synced = position;
        lastSyncNs = clock.monotonicNs();
        feed.onSynced(position);
    }

    private void reportFailure(IOException failure) {
        if (!failureReported) {
            failureReported = true;
            String cause = "the journal in " + disk.locate("") + " cannot be written: " + failure.getMessage();
            LOG.warn("Writes are refused, because {}", cause);
            feed.onFailure(cause);
        }
    }

    private int lengthAt(long segment, long end) {
        return segment == Position.segment(end) ? Position.offset(end) : feed.length(segment);
    }

    private void createThrough(long segment) throws IOException {
        if (segment <= lastCreated) {
            return;
        }
        synchronized (creationLock) {
            for (long next = lastCreated + 1; next <= segment; next++) {
                files.replace(journalId, next, 0, 0);
                lastCreated = next;
            }
        }
    }

    // A file is opened by its first write and stays open until it is durable, so an fsync sees that write's errors.
    private Disk.File file(long segment) throws IOException {
        synchronized (open) {
            int index = 0;
            while (index < open.size() && open.get(index).segment() < segment) {
                index++;
            }
            if (index == open.size() || open.get(index).segment() != segment) {
                open.add(index, new OpenFile(segment, files.open(segment)));
            }
            return open.get(index).file();
        }
    }

    private void closeBefore(long limit) {
        synchronized (open) {
            while (!open.isEmpty() && open.getFirst().segment() < limit) {
                OpenFile durable = open.removeFirst();
                try {
                    durable.file().close();
                } catch (IOException e) {
                    LOG.debug("Closing {} failed", files.locate(durable.segment()), e);
                }
            }
        }
    }
}
