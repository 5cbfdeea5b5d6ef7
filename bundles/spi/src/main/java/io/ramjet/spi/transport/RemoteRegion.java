package io.ramjet.spi.transport;

import java.lang.foreign.MemorySegment;
import org.jspecify.annotations.Nullable;

/**
 * A peer's {@link ExportedRegion}. The peer writes it meanwhile, and a read takes its bytes in any order, so the reader
 * must check what it gets. Only the connection's loop may call it.
 */
public interface RemoteRegion extends AutoCloseable {
    int MAX_READ_BYTES = 16 << 10;

    /**
     * The region, read-only, if it is mapped into this process. Any thread may read the segment. After {@link #close}
     * an access still works or throws {@link IllegalStateException}, and never crashes.
     */
    default @Nullable MemorySegment mapping() {
        return null;
    }

    /**
     * Starts to read at most {@link #MAX_READ_BYTES}, all of them after this call began. The reader is called once, on
     * the loop, perhaps before this returns; it fails if the connection closes, or too many reads are under way.
     */
    void read(int offset, int length, Reader reader);

    /** Its user closes it, before or after the connection has closed. */
    @Override
    void close();

    /** Gets the end of a read. */
    interface Reader {
        /** The bytes hold during the call. */
        void onRead(long address, int length);

        void onFailure();
    }
}
