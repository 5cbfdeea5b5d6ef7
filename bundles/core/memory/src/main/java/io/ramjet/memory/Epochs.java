package io.ramjet.memory;

import java.lang.invoke.VarHandle;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicLongArray;

/**
 * Tells when memory that was unlinked from a shared structure can no longer be in a reader's hands. The owner of the
 * memory unlinks it, takes a {@link #stamp}, and reuses it once the stamp is below {@link #oldestInUse}. Any thread
 * may call it.
 */
public final class Epochs {
    private static final long OUTSIDE = Long.MAX_VALUE;

    private final AtomicLong current = new AtomicLong(1);
    private final List<Reader> readers = new CopyOnWriteArrayList<>();

    public Reader register() {
        Reader reader = new Reader();
        readers.add(reader);
        return reader;
    }

    /** Ends the current epoch and returns its number, which is positive. */
    public long stamp() {
        return current.getAndIncrement();
    }

    /** The earliest epoch that a reader is in, or may be about to enter. */
    public long oldestInUse() {
        long oldest = current.get();
        for (Reader reader : readers) {
            oldest = Math.min(oldest, reader.line.get(Reader.MIDDLE));
        }
        return oldest;
    }

    /** One thread's claim on what it reads. It does not nest. */
    public final class Reader implements AutoCloseable {
        // The elements around the middle one keep other threads' data off its cache line.
        private static final int MIDDLE = 8;

        private final AtomicLongArray line = new AtomicLongArray(2 * MIDDLE);

        private Reader() {
            exit();
        }

        public void enter() {
            line.setOpaque(MIDDLE, current.get());
            // The claim must be visible before the first load that it protects.
            VarHandle.fullFence();
        }

        public void exit() {
            line.setRelease(MIDDLE, OUTSIDE);
        }

        @Override
        public void close() {
            readers.remove(this);
        }
    }
}
