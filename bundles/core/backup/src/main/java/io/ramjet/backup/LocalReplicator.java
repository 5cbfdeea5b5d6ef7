package io.ramjet.backup;

import io.ramjet.spi.Clock;
import io.ramjet.spi.replication.JournalFeed;
import io.ramjet.spi.replication.Position;
import io.ramjet.spi.replication.Replicator;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Keeps the one copy of a journal on one disk. */
public final class LocalReplicator implements Replicator {
    private static final Logger LOG = LoggerFactory.getLogger(LocalReplicator.class);
    private static final long TICK_NS = 100_000_000;

    private final Disk disk;
    private final SegmentFiles files;
    private final Clock clock;

    private volatile boolean closed;
    private volatile boolean woken;
    private volatile @Nullable Thread flusher;

    public LocalReplicator(Disk disk, Clock clock) {
        this.disk = disk;
        this.files = new SegmentFiles(disk);
        this.clock = clock;
    }

    @Override
    public List<Long> segments() throws IOException {
        return files.list();
    }

    @Override
    public String locate(long segment) {
        return files.locate(segment);
    }

    @Override
    public int length(long segment) throws IOException {
        return files.length(segment);
    }

    @Override
    public void read(long journalId, long segment, long address, int length) throws IOException {
        files.read(journalId, segment, address, length);
    }

    @Override
    public void create(long journalId) throws IOException {
        files.deleteAfter(0);
        files.replace(journalId, Position.FIRST_SEGMENT, 0, 0);
    }

    @Override
    public void resume(long journalId, long knownDurable, long end, JournalFeed feed) throws IOException {
        long head = Position.segment(end);
        files.deleteAfter(head);
        for (long segment = Position.segment(knownDurable); segment <= head; segment++) {
            int from = segment == Position.segment(knownDurable) ? Position.offset(knownDurable) : 0;
            files.settle(segment, from, segment == head ? Position.offset(end) : files.length(segment));
        }
        JournalCopy copy = new JournalCopy(disk, journalId, end, feed, clock);
        Thread tender = thread("ramjet-journal-upkeep", feed, () -> tendUntilClosed(copy));
        Thread writer = thread("ramjet-journal", feed, () -> flushUntilClosed(copy, tender));
        flusher = writer;
        tender.start();
        writer.start();
    }

    @Override
    public void wake() {
        if (!woken) {
            woken = true;
            LockSupport.unpark(flusher);
        }
    }

    @Override
    public void close() {
        closed = true;
        Thread writer = flusher;
        if (writer != null) {
            stop(writer);
        }
    }

    private void flushUntilClosed(JournalCopy copy, Thread tender) {
        try {
            while (!closed) {
                woken = false;
                long head = copy.head();
                boolean progress = copy.flush();
                if (copy.head() != head) {
                    LockSupport.unpark(tender);
                }
                if (progress) {
                    continue;
                }
                if (copy.isBroken()) {
                    // Left set, so that clients do not turn the retries into a busy loop.
                    woken = true;
                    LockSupport.parkNanos(TICK_NS);
                } else if (!woken) {
                    LockSupport.parkNanos(10 * TICK_NS);
                }
            }
        } finally {
            closed = true;
            stop(tender);
        }
        copy.finish();
    }

    private void tendUntilClosed(JournalCopy copy) {
        while (!closed) {
            copy.tend();
            if (copy.isBroken()) {
                LockSupport.unpark(flusher);
            }
            LockSupport.parkNanos(TICK_NS);
        }
    }

    private Thread thread(String name, JournalFeed feed, Runnable body) {
        return Thread.ofPlatform()
                .name(name)
                .daemon()
                .uncaughtExceptionHandler((thread, failure) -> {
                    closed = true;
                    LOG.error("The journal has stopped; restart the node", failure);
                    feed.onFailure("the journal has stopped (" + failure + "); restart the node");
                })
                .unstarted(body);
    }

    // An interrupt would close the channel that the thread is writing, so it is only woken.
    private static void stop(Thread thread) {
        LockSupport.unpark(thread);
        boolean interrupted = false;
        while (thread.isAlive()) {
            try {
                thread.join();
            } catch (InterruptedException e) {
                interrupted = true;
            }
        }
        if (interrupted) {
            Thread.currentThread().interrupt();
        }
    }
}
