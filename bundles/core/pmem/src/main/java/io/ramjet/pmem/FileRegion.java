package io.ramjet.pmem;

import io.ramjet.api.ErrorCode;
import io.ramjet.api.RamjetException;
import io.ramjet.memory.Bounds;
import io.ramjet.memory.Memory;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.Path;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.UnaryOperator;

/** A region in a locked file, which is given its disk space step by step. */
final class FileRegion implements Region {
    private static final long LEAST_STEP_BYTES = 1 << 20;
    private static final long MOST_STEP_BYTES = 64 << 20;

    private final Path path;
    private final int descriptor;
    private final long sizeBytes;
    private final Mapping mapping;
    private final Object fencing = new Object();
    private final AtomicLong barriers = new AtomicLong();
    private volatile long backedBytes;
    private volatile boolean failed;
    private long recordedSizeBytes;
    private boolean closed;

    /** It takes the descriptor over if it returns. */
    FileRegion(Path path, int descriptor, Header header, long sizeBytes) throws IOException {
        this(path, descriptor, header, sizeBytes, UnaryOperator.identity());
    }

    /** A test puts its own device around the file's mapping. */
    FileRegion(Path path, int descriptor, Header header, long sizeBytes, UnaryOperator<Mapping> device)
            throws IOException {
        this.path = path;
        this.descriptor = descriptor;
        this.sizeBytes = sizeBytes;
        backedBytes = header.backedBytes();
        recordedSizeBytes = header.sizeBytes();
        // A copy of the file may have holes where the original had zeros.
        if (Posix.canAllocate() && !Posix.allocate(descriptor, 0, Header.BYTES + backedBytes)) {
            throw new IOException("its disk is too full to fill the file's holes");
        }
        // A killed process leaves pages that can be read and are not yet durable. Recovery must not build on those.
        try (RandomAccessFile file = new RandomAccessFile(path.toFile(), "rw")) {
            file.getFD().sync();
        }
        Mapping direct = DirectMapping.tryMap(path, Header.BYTES + sizeBytes);
        mapping = device.apply(direct != null ? direct : new PagedMapping(descriptor, Header.BYTES + sizeBytes));
        Bounds.admit(mapping.address(), Header.BYTES + backedBytes);
    }

    @Override
    public long address() {
        return mapping.address() + Header.BYTES;
    }

    @Override
    public long size() {
        return sizeBytes;
    }

    @Override
    public long backedBytes() {
        return backedBytes;
    }

    @Override
    public boolean back(long bytes) {
        return bytes <= backedBytes || (bytes <= sizeBytes && grow(bytes));
    }

    private synchronized boolean grow(long bytes) {
        if (bytes <= backedBytes) {
            return true;
        }
        long least = Math.ceilDiv(bytes, Header.UNIT_BYTES) * Header.UNIT_BYTES;
        long step = Long.highestOneBit(Math.clamp(backedBytes / 8, LEAST_STEP_BYTES, MOST_STEP_BYTES));
        long ample = Math.clamp(backedBytes + step, least, sizeBytes);
        return extend(ample) || (least < ample && extend(least));
    }

    private boolean extend(long bytes) {
        try (RandomAccessFile file = new RandomAccessFile(path.toFile(), "rw")) {
            long length = file.length();
            if (!allocate(file, Header.BYTES + backedBytes, Header.BYTES + bytes)) {
                // What a failed attempt did get would keep the disk full for everyone else.
                file.setLength(length);
                return false;
            }
            file.getFD().sync();
        } catch (IOException e) {
            return false;
        }
        if (sizeBytes > recordedSizeBytes) {
            record(Header.SIZE_OFFSET, sizeBytes);
            recordedSizeBytes = sizeBytes;
        }
        record(Header.BACKED_OFFSET, bytes);
        Bounds.admit(mapping.address(), Header.BYTES + bytes);
        backedBytes = bytes;
        return true;
    }

    private boolean allocate(RandomAccessFile file, long start, long end) {
        if (Posix.canAllocate()) {
            return Posix.allocate(descriptor, start, end - start);
        }
        byte[] zeros = new byte[(int) LEAST_STEP_BYTES];
        try {
            file.seek(start);
            for (long at = start; at < end; at += zeros.length) {
                file.write(zeros, 0, (int) Math.min(zeros.length, end - at));
            }
            return true;
        } catch (IOException full) {
            return false;
        }
    }

    private void record(int offset, long bytes) {
        Memory.putLongRelease(mapping.address() + offset, Header.seal(bytes));
        mapping.flush(offset, Long.BYTES);
        await();
    }

    @Override
    public void flush(long offset, long length) {
        if (length > 0) {
            mapping.flush(Header.BYTES + offset, length);
        }
    }

    @Override
    public void fence() {
        barriers.incrementAndGet();
        await();
        long mark = mapping.address() + Header.USED_OFFSET;
        if (Memory.getInt(mark) == 0 && backedBytes > 0 && Memory.getLong(address()) != 0) {
            // The mark must never be durable before the word that it vouches for.
            flush(0, Long.BYTES);
            await();
            Memory.putInt(mark, Header.USED);
            mapping.flush(Header.USED_OFFSET, Integer.BYTES);
            await();
        }
    }

    // The system reports a lost page once and then calls it clean, so a later success would prove nothing. It
    // tells only one of the threads that wait at the time, so they take turns.
    private void await() {
        synchronized (fencing) {
            awaitAlone();
        }
    }

    private void awaitAlone() {
        if (failed || !mapping.fence()) {
            failed = true;
            throw new RamjetException(
                    ErrorCode.UNAVAILABLE, path + " could not be written; mend its device and restart the node");
        }
    }

    @Override
    public long barriers() {
        return barriers.get();
    }

    @Override
    public String mechanism() {
        return mapping.mechanism();
    }

    @Override
    public String name() {
        return path.toString();
    }

    @Override
    public synchronized void close() {
        if (!closed) {
            closed = true;
            Bounds.withdraw(mapping.address());
            mapping.close();
            Posix.close(descriptor);
        }
    }
}
