package io.ramjet.master.journal;

import static io.ramjet.format.EntryFormat.CONTROL_BYTES;

import io.ramjet.format.EntryFormat;
import io.ramjet.spi.replication.JournalFeed;
import io.ramjet.spi.replication.Position;
import io.ramjet.spi.replication.Replicator;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The head of a master's journal: the segments that are not yet durable, and the tail at which writers reserve space
 * with one compare-and-set. The lock is taken to roll the head and by the replicator, never for an ordinary entry.
 */
public final class Journal implements JournalFeed, AutoCloseable {
    /** The position of a change that never reached the journal. No watermark passes it. */
    public static final long UNREACHABLE = Long.MAX_VALUE >>> 2;

    private static final Logger LOG = LoggerFactory.getLogger(Journal.class);

    private final long id;
    private final Replicator replicator;
    private final SegmentPool pool;
    private final EntryFormat rollFormat;
    private final Watermarks watermarks;
    private final Admission admission;
    private final AtomicLong tail;
    private final List<JournalWriter> writers = new ArrayList<>();
    private final List<Segment> inMemory = new ArrayList<>();
    private final Deque<Integer> sealedLengths;
    private final JournalWriter marker;

    private volatile Segment head;
    private final AtomicLong sealedBytes;
    private volatile long firstNeeded = Position.FIRST_SEGMENT;
    private volatile Runnable rollListener = () -> {};
    private volatile Runnable damageListener = () -> {};
    private volatile boolean abandoned;
    private long firstLive;
    private long backlogBytes;
    private long lastFilled;
    private long quietUntil;

    private Journal(long id, Replicator replicator, Lease lease, int segmentBytes, JournalEnd end) {
        this.id = id;
        this.replicator = replicator;
        this.pool = new SegmentPool(segmentBytes);
        this.rollFormat = new EntryFormat(id);
        this.watermarks = new Watermarks(end.position(), lease, replicator::wake);
        lease.onChange(watermarks::ring);
        this.admission = new Admission(segmentBytes);
        this.sealedLengths = new ArrayDeque<>(end.sealedLengths());
        this.sealedBytes = new AtomicLong(
                sealedLengths.stream().mapToLong(Integer::longValue).sum());
        this.firstLive = end.firstLive();

        long headId = Position.segment(end.position());
        int length = Position.offset(end.position());
        Segment resumed = pool.open(headId, length);
        if (length == 0) {
            rollFormat.writeControl(resumed.address, end.position(), EntryFormat.OPENING, firstLive);
        }
        this.head = resumed;
        this.tail = new AtomicLong(Position.of(headId, Math.max(length, CONTROL_BYTES)));
        inMemory.add(resumed);
        this.marker = newWriter();
    }

    /** Goes on with a stored journal from its end. */
    public static Journal resume(long id, Replicator replicator, Lease lease, int segmentBytes, JournalEnd end)
            throws IOException {
        Journal journal = new Journal(id, replicator, lease, segmentBytes, end);
        try {
            replicator.read(id, journal.head.id, journal.head.address, Position.offset(end.position()));
            // What was replayed is durable before this mark is written, so that damage to it is then no torn tail.
            journal.marker.appendMark(end.position());
            replicator.resume(id, end.knownDurable(), end.position(), journal);
        } catch (IOException | RuntimeException e) {
            journal.close();
            throw e;
        }
        return journal;
    }

    public synchronized JournalWriter newWriter() {
        JournalWriter writer = new JournalWriter(this, new EntryFormat(id));
        writers.add(writer);
        return writer;
    }

    public Watermarks watermarks() {
        return watermarks;
    }

    public Admission admission() {
        return admission;
    }

    /** The bytes of the live segments. */
    public long bytes() {
        return sealedBytes.get() + Position.offset(tail.get());
    }

    /** Sets what runs, briefly, after the head has rolled. */
    public void onRoll(Runnable listener) {
        rollListener = listener;
    }

    /** Sets what runs when a segment can no longer be copied. */
    public void whenDamaged(Runnable listener) {
        damageListener = listener;
    }

    @Override
    public void onDamage() {
        damageListener.run();
    }

    /** Every entry from now on starts here or later, and every earlier one before. */
    public long tail() {
        return tail.get();
    }

    /** Completes when all that has been reserved so far is fsynced, and fails if the journal does. */
    public CompletableFuture<Void> sync() {
        return watermarks.whenSynced(tail.get());
    }

    @Override
    public synchronized long roll() {
        return openNext(0).id;
    }

    /** Lists only the segments from this one on. The others are dropped once that list is durable. */
    public synchronized void startAt(long segment) {
        for (; firstLive < segment; firstLive++) {
            sealedBytes.addAndGet(-sealedLengths.removeFirst());
        }
        openNext(0);
    }

    /** Stops the journal for good, because memory holds a change that the journal does not. */
    public void abandon(Throwable cause) {
        LOG.error("A change could not be journalled; restart the node", cause);
        onFailure("a change could not be journalled (" + cause + "); restart the node");
        abandoned = true;
    }

    @Override
    public synchronized long filled() {
        // The tail is read first: whoever reserved below it had announced that before.
        long filled = tail.get();
        for (int i = 0; i < writers.size(); i++) {
            filled = Math.min(filled, writers.get(i).filling());
        }
        // A writer that lost its race shows an old position for a moment.
        lastFilled = Math.max(lastFilled, filled);
        return lastFilled;
    }

    @Override
    public long syncWanted() {
        return watermarks.syncWanted();
    }

    @Override
    public synchronized long address(long segment) {
        return inMemory.get((int) (segment - inMemory.getFirst().id)).address;
    }

    @Override
    public synchronized int length(long segment) {
        return inMemory.get((int) (segment - inMemory.getFirst().id)).length;
    }

    @Override
    public long firstNeeded() {
        return firstNeeded;
    }

    @Override
    public void onWritten(long position) {
        watermarks.onWritten(position);
    }

    @Override
    public void onSynced(long position) {
        release(position);
        if (position > quietUntil) {
            long markEnd = marker.appendMark(position);
            // A mark that directly follows what it vouches for needs no mark of its own.
            quietUntil = markEnd == position + CONTROL_BYTES ? markEnd : position;
            replicator.wake();
        }
        watermarks.onSynced(position);
    }

    @Override
    public void onFailure(@Nullable String cause) {
        if (!abandoned) {
            admission.onFailure(cause);
            watermarks.onFailure(cause);
        }
    }

    @Override
    public void onFreeSpace(long bytes) {
        admission.onFreeSpace(bytes);
    }

    /** Makes the journal durable and frees its memory. No writer is in use by then. */
    @Override
    public void close() {
        replicator.close();
        onFailure("the node is stopping");
        synchronized (this) {
            inMemory.forEach(pool::recycle);
            inMemory.clear();
            pool.close();
        }
    }

    /** Reserves space for an entry, which the replicator will not pass until the writer has filled it. */
    void reserve(JournalWriter writer, int entryBytes) {
        while (true) {
            Segment segment = head;
            long position = tail.get();
            if (Position.segment(position) == segment.id && segment.fits(Position.offset(position), entryBytes)) {
                writer.place(segment, position);
                if (tail.compareAndSet(position, position + entryBytes)) {
                    return;
                }
            } else if (reserveInNext(writer, segment, entryBytes)) {
                return;
            }
        }
    }

    synchronized void forget(JournalWriter writer) {
        writers.remove(writer);
    }

    private synchronized boolean reserveInNext(JournalWriter writer, Segment full, int entryBytes) {
        if (!head.equals(full)) {
            return false;
        }
        Segment next = openNext(entryBytes);
        writer.place(next, Position.of(next.id, CONTROL_BYTES));
        return true;
    }

    private Segment openNext(int reservedBytes) {
        Segment full = head;
        Segment next = pool.open(full.id + 1, CONTROL_BYTES + reservedBytes);
        rollFormat.writeControl(next.address, Position.of(next.id, 0), EntryFormat.OPENING, firstLive);
        inMemory.add(next);
        long seal = tail.getAndSet(Position.of(next.id, CONTROL_BYTES + reservedBytes));
        rollFormat.writeControl(full.address + Position.offset(seal), seal, EntryFormat.SEAL, next.id);
        full.length = Position.offset(seal) + CONTROL_BYTES;
        head = next;

        sealedLengths.addLast(full.length);
        sealedBytes.addAndGet(full.length);
        backlogBytes += full.length;
        admission.onSize(sealedBytes.get(), backlogBytes);
        rollListener.run();
        return next;
    }

    private synchronized void release(long synced) {
        while (inMemory.getFirst().id < Position.segment(synced)) {
            Segment durable = inMemory.removeFirst();
            backlogBytes -= durable.length;
            pool.recycle(durable);
            admission.onSize(sealedBytes.get(), backlogBytes);
        }
        if (Position.offset(synced) >= CONTROL_BYTES) {
            firstNeeded = Math.max(firstNeeded, inMemory.getFirst().firstListed());
        }
    }
}
