package io.ramjet.spi.transport;

/**
 * Memory that its owner writes and that peers can only read. It stays at its address until it is closed, even if its
 * transport is closed first. Any thread may call it.
 */
public interface ExportedRegion extends AutoCloseable {
    int MAX_HANDLE_BYTES = 255;

    long address();

    /** What a peer gives to {@link Connection#attach}. No other region, of any process, ever answers to it. */
    byte[] handle();

    /** Frees the memory. A peer that is attached may go on seeing its last contents, or fail to read. */
    @Override
    void close();
}
