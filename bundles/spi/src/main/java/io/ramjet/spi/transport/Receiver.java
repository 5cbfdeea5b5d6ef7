package io.ramjet.spi.transport;

/** The user of a {@link Connection}. It is called on the connection's loop, and never from inside a call to it. */
public interface Receiver {
    /** Bytes that hold during the call: whole messages, or any piece of a stream. */
    void onReceive(long address, int length);

    void onWritable();

    /** The peer will send no more, but may still read. The receiver closes the connection when it is done. */
    void onEndOfInput();

    /** The last call, whichever side closed. */
    void onClose();
}
