package io.ramjet.spi.protocol;

/** Where replies are written. Growth moves it, so keep offsets rather than addresses. */
public interface ReplyBuffer {
    /** The most that it holds. A session answers with an error rather than go past it. */
    int MAX_BYTES = 512 << 20;

    long address();

    int size();

    /** Makes room for more bytes and returns where they go. {@link #advance} then counts those that were written. */
    long reserve(int bytes);

    void advance(int bytes);

    /** Takes back all but the first bytes. */
    void truncate(int size);
}
