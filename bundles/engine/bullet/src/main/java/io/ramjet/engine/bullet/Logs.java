package io.ramjet.engine.bullet;

import io.ramjet.api.ErrorCode;
import io.ramjet.api.RamjetException;
import io.ramjet.memory.BufferViews;
import io.ramjet.pmem.Region;
import java.util.Arrays;
import java.util.concurrent.atomic.AtomicReference;
import java.util.zip.CRC32C;
import org.jspecify.annotations.Nullable;

/**
 * All logs, and the cuts that make them durable. The region holds the {@link CutRecords}, then the {@link Chunks}, and
 * then the back.
 *
 * <p>A cut takes every tail at one instant. The heads only ever move to the tails of an earlier cut, and all at once,
 * so what lies between heads and tails is always one stretch of the engine's history, and no record outlives its
 * successor.
 */
final class Logs {
    static final int COUNT = 1 << Log.NUMBER_BITS;
    /** Enough for the largest operation that the master accepts. */
    static final long USUAL_BYTES = 192L << 20;

    private static final long LEAST_BYTES = 256 << 10;
    private static final long MOST_BYTES = 64L << 30;
    private static final long LEAST_BACK_BYTES = 4 << 20;
    private static final long CHUNKS_OFFSET = CutRecords.BYTES + Chunks.LINK_TABLE_BYTES;
    private static final long ALIGNMENT_BYTES = 64 << 10;

    private final Region region;
    private final CutRecords cuts;
    private final long logBytes;
    private final Chunks chunks;
    private final Log[] logs = new Log[COUNT];
    private final int[] sessions = new int[COUNT];
    private final BufferViews views = new BufferViews();
    private final AtomicReference<@Nullable Runnable> owed = new AtomicReference<>();
    // The rest is guarded by this object. Checksums are computed by the thread that cuts, which spares the writers.
    private final long[] durableTails = new long[COUNT];
    private final CRC32C[] sinceHead = new CRC32C[COUNT];
    private final CRC32C[] sinceMark = new CRC32C[COUNT];
    private boolean marked;
    private @Nullable RamjetException failure;
    private volatile boolean cutting;

    /** Who asks for room. Each leaves a share of the chunks to those after it. */
    enum Need {
        PUT(2),
        /** A batch of removals, which can be told to try again. */
        REMOVAL(1),
        /** A single removal, a drop or a gleaner, which can only wait. */
        URGENT(0);

        private final int sparedSixteenths;

        Need(int sparedSixteenths) {
            this.sparedSixteenths = sparedSixteenths;
        }
    }

    /** Receives a record. */
    @FunctionalInterface
    interface Visitor {
        void visit(Log log, long position);
    }

    /** Opens the logs, or makes them with the wanted size, where zero picks one. Existing logs keep their size. */
    Logs(Region region, long wantedBytes, Runnable onFilling) {
        this.region = region;
        cuts = new CutRecords(region);
        logBytes = cuts.isNew() ? sizeFor(region, wantedBytes) : cuts.logBytes();
        if (cuts.isNew() ? !region.back(endOffset()) : region.backedBytes() < endOffset()) {
            throw cuts.isNew() ? noDiskSpace() : damaged(region, "the end of its logs");
        }
        chunks = new Chunks(region.address() + CutRecords.BYTES, logBytes, onFilling);
        for (int i = 0; i < COUNT; i++) {
            logs[i] = new Log(i, chunks);
            sinceHead[i] = new CRC32C();
            sinceMark[i] = new CRC32C();
            if (!cuts.isNew()) {
                restore(logs[i], cuts.row(i));
            }
            durableTails[i] = logs[i].tail();
        }
        if (cuts.isNew()) {
            cut(heads(), tails());
        }
    }

    static RamjetException damaged(Region region, String part) {
        return new RamjetException(
                ErrorCode.UNAVAILABLE,
                region.name() + " is damaged in " + part
                        + "; restore it, or move it and bullet.marker away to accept the loss");
    }

    /** Where the back starts. */
    long endOffset() {
        return Math.ceilDiv(CHUNKS_OFFSET + logBytes, ALIGNMENT_BYTES) * ALIGNMENT_BYTES;
    }

    long bytes() {
        return logBytes;
    }

    int occupancyPercent() {
        return chunks.occupancyPercent();
    }

    /** The log with the fewest sessions. The last log is left to drops. */
    Log join() {
        synchronized (sessions) {
            int best = 0;
            for (int i = 1; i < COUNT - 1; i++) {
                best = sessions[i] < sessions[best] ? i : best;
            }
            sessions[best]++;
            return logs[best];
        }
    }

    void leave(Log log) {
        synchronized (sessions) {
            sessions[log.number()]--;
        }
    }

    Log forDrops() {
        return logs[COUNT - 1];
    }

    boolean reserve(Log log, long bytes, Need need) {
        return log.reserve(bytes, sparedChunks(need));
    }

    /** The most that {@link #reserve} is sure to grant once all is gleaned, when each log still holds one chunk. */
    long largestOperationBytes(Need need) {
        return (long) (chunks.count() - sparedChunks(need) - COUNT) << chunks.shift();
    }

    /**
     * Ends an operation. It does not return while a cut reads the tails: if the cut has missed this operation, it must
     * also miss every one that begins after it.
     */
    void publish(Log log) {
        log.publish();
        for (int spins = 0; cutting; spins++) {
            Spinning.pause(spins);
        }
    }

    /** Whether recovery would still meet the record. */
    boolean isPending(long reference) {
        return reference != 0 && Log.positionOf(reference) >= logs[Log.numberOf(reference)].head();
    }

    /** A number for a pending record that no other has, below {@code bytes() / 64}. */
    int ordinal(long reference) {
        long address = logs[Log.numberOf(reference)].address(Log.positionOf(reference));
        return (int) ((address - chunks.address(0)) / LogRecords.HEADER_BYTES);
    }

    long pendingBytes() {
        long bytes = 0;
        for (Log log : logs) {
            bytes -= log.head() - log.tail();
        }
        return bytes;
    }

    long[] heads() {
        return Arrays.stream(logs).mapToLong(Log::head).toArray();
    }

    synchronized long[] tails() {
        long[] tails = new long[COUNT];
        cutting = true;
        for (int i = 0; i < COUNT; i++) {
            tails[i] = logs[i].tail();
        }
        cutting = false;
        return tails;
    }

    /** Visits the records between two cuts, log by log. */
    void forEach(long[] from, long[] to, Visitor visitor) {
        for (Log log : logs) {
            for (long at = from[log.number()]; at < to[log.number()]; at = LogRecords.next(log, at)) {
                visitor.visit(log, at);
            }
        }
    }

    /** For an operation that went past the logs: the action makes it durable, before any that ends later is. */
    void beforeNextCut(Runnable action) {
        owed.set(action);
    }

    /** Makes all operations that have ended durable, with two barriers, or with none if they are already. */
    synchronized void persist() {
        long[] tails = tails();
        if (!Arrays.equals(tails, durableTails)) {
            cut(heads(), tails);
        } else {
            runOwed();
        }
    }

    /** Persists, and returns the cut as the mark up to which the back may be brought. */
    synchronized long[] mark() {
        persist();
        for (CRC32C checksum : sinceMark) {
            checksum.reset();
        }
        marked = true;
        return durableTails.clone();
    }

    /**
     * Moves the heads to the last mark. The same cut takes the newest tails, so a record that the gleaners skipped
     * goes only as the record that supersedes it becomes durable.
     */
    synchronized void advanceHeads(long[] mark) {
        for (int i = 0; i < COUNT; i++) {
            CRC32C spare = sinceHead[i];
            sinceHead[i] = sinceMark[i];
            sinceMark[i] = spare;
        }
        marked = false;
        cut(mark, tails());
        for (Log log : logs) {
            log.advanceHead(mark[log.number()]);
        }
    }

    void reclaim() {
        for (Log log : logs) {
            log.reclaim();
        }
    }

    private int sparedChunks(Need need) {
        return chunks.count() * need.sparedSixteenths / 16;
    }

    private void runOwed() {
        Runnable action = owed.getAndSet(null);
        if (action != null) {
            try {
                action.run();
            } catch (RuntimeException e) {
                owed.set(action);
                throw e;
            }
        }
    }

    // After a failed barrier nobody knows which record of cuts is the durable one, so neither may be written again.
    private void cut(long[] heads, long[] tails) {
        runOwed();
        if (failure != null) {
            throw new RamjetException(failure.code(), failure.getMessage(), failure);
        }
        for (int i = 0; i < COUNT; i++) {
            CRC32C whole = sinceHead[i];
            CRC32C recent = sinceMark[i];
            logs[i].forEachStretch(durableTails[i], tails[i], (address, length) -> {
                whole.update(views.of(address, length));
                if (marked) {
                    recent.update(views.of(address, length));
                }
                region.flush(address - region.address(), length);
            });
            cuts.setRow(i, heads[i], tails[i], logs[i].chunkAt(heads[i]), (int) whole.getValue());
        }
        region.flush(CutRecords.BYTES, Chunks.LINK_TABLE_BYTES);
        try {
            cuts.commit(logBytes);
        } catch (RamjetException e) {
            failure = e;
            throw e;
        }
        System.arraycopy(tails, 0, durableTails, 0, COUNT);
    }

    private void restore(Log log, CutRecords.Row row) {
        CRC32C checksum = sinceHead[log.number()];
        if (!log.restore(row.head(), row.tail(), row.headChunk())) {
            throw damaged(region, "the links of log " + log.number());
        }
        log.forEachStretch(row.head(), row.tail(), (address, length) -> checksum.update(views.of(address, length)));
        if ((int) checksum.getValue() != row.checksum()) {
            throw damaged(region, "the records of log " + log.number());
        }
    }

    private static long sizeFor(Region region, long wantedBytes) {
        long bytes = wantedBytes == 0 ? Math.clamp(region.size() / 4, LEAST_BYTES, USUAL_BYTES) : wantedBytes;
        if (bytes < LEAST_BYTES || bytes > MOST_BYTES || bytes > region.size() - LEAST_BACK_BYTES) {
            throw new RamjetException(
                    ErrorCode.INVALID_ARGUMENT,
                    "logs of " + bytes + " bytes do not suit " + region.name() + ", which has " + region.size()
                            + "; set bullet.logs from 256k to 64g, and to at least 4m under bullet.size");
        }
        return bytes;
    }

    private RamjetException noDiskSpace() {
        return new RamjetException(
                ErrorCode.UNAVAILABLE,
                "the disk of " + region.name() + " has no room for " + logBytes
                        + " bytes of logs; free some space, or lower bullet.logs");
    }
}
