package io.ramjet.spi.transport;

import org.jspecify.annotations.Nullable;

/** One end of a connection. Only its loop may call it, but for {@link #loop}, {@link #local} and {@link #remote}. */
public interface Connection {
    Loop loop();

    Locator local();

    Locator remote();

    /** Copies the bytes and sends them, as one message where the transport has messages. It never blocks. */
    void send(long address, int length);

    /** False while too much waits to be sent. The sender then holds back until {@link Receiver#onWritable}. */
    boolean isWritable();

    /** Stops or resumes delivery. What the transport has already read, a bounded amount, may still arrive. */
    void setReceiving(boolean receiving);

    /** Closes once all that was sent has left. */
    void close();

    /** Closes now, and drops what has not left. */
    void abort();

    /**
     * What makes regions that the peer can {@link #attach}, or null if this connection has no one-sided reads.
     * Connections whose peers can read the same regions give the same object.
     */
    default @Nullable RegionExporter exporter() {
        return null;
    }

    /** Whether {@link #attach} can work. */
    default boolean canAttach() {
        return false;
    }

    /**
     * Opens a region of the peer's, by its handle and its size. It waits for nobody.
     *
     * @return null if the handle is malformed, or the region is gone, is smaller or may not be read
     */
    default @Nullable RemoteRegion attach(byte[] handle, int bytes) {
        return null;
    }
}
