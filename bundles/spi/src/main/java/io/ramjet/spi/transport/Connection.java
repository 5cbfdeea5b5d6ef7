package io.ramjet.spi.transport;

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
}
