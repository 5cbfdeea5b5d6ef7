package io.ramjet.backup;

import io.ramjet.memory.NativeBuffer;
import java.io.IOException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A backup's copy of a segment that is still being written. Its file stays open while some of it is not fsynced, so
 * that the fsync sees that write's errors. After any error it takes nothing more.
 */
final class Growing {
    private static final Logger LOG = LoggerFactory.getLogger(Growing.class);

    private final SegmentFiles files;
    private final long segment;
    private final Object syncLock = new Object();
    private volatile Disk.@Nullable File file;
    private volatile int written;
    private volatile int synced;
    private volatile @Nullable String fault;

    Growing(SegmentFiles files, long segment) {
        this.files = files;
        this.segment = segment;
    }

    private boolean isDirty() {
        return written > synced && !isSpoilt();
    }

    boolean isOpen() {
        return file != null;
    }

    boolean isSpoilt() {
        return fault != null;
    }

    /** Writes those of the bytes that it does not have, since a request may come twice. */
    synchronized void write(int offset, NativeBuffer bytes) throws IOException {
        requireSound();
        if (offset < 0 || offset > written) {
            throw new IOException("segment " + segment + " has " + written + " bytes here, and not " + offset);
        }
        int end = offset + bytes.size();
        if (end > written) {
            try {
                if (file == null) {
                    file = files.open(segment);
                }
                SegmentFiles.write(file, bytes.address() - offset, written, end);
            } catch (IOException e) {
                fault = String.valueOf(e.getMessage());
                throw e;
            }
            written = end;
        }
    }

    void sync() throws IOException {
        synchronized (syncLock) {
            Disk.File open;
            int target;
            synchronized (this) {
                requireSound();
                open = file;
                target = written;
            }
            if (open == null) {
                return;
            }
            try {
                open.sync();
            } catch (IOException e) {
                spoil(String.valueOf(e.getMessage()));
                throw e;
            }
            synced = target;
        }
    }

    /** Fsyncs, or else lets go of a file that has nothing to fsync. */
    void tend() {
        try {
            if (isDirty()) {
                sync();
            } else {
                closeIfClean();
            }
        } catch (IOException e) {
            LOG.warn("{} cannot be fsynced: {}", files.locate(segment), e.getMessage());
        }
    }

    synchronized void spoil(String cause) {
        fault = cause;
        closeFile();
    }

    private void closeIfClean() {
        synchronized (syncLock) {
            synchronized (this) {
                if (!isDirty()) {
                    closeFile();
                }
            }
        }
    }

    private void requireSound() throws IOException {
        if (fault != null) {
            throw new IOException(fault);
        }
    }

    private void closeFile() {
        try (Disk.File _ = file) {
            file = null;
        } catch (IOException e) {
            LOG.debug("Closing {} failed", files.locate(segment), e);
        }
    }
}
