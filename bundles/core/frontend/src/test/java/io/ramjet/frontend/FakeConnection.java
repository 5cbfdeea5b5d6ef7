package io.ramjet.frontend;

import io.ramjet.memory.Memory;
import io.ramjet.memory.Pages;
import io.ramjet.spi.transport.Connection;
import io.ramjet.spi.transport.Locator;
import io.ramjet.spi.transport.Loop;
import io.ramjet.spi.transport.Receiver;
import java.nio.charset.StandardCharsets;

/** A connection whose peer is the test. It is writable while the peer has read all but its window. */
final class FakeConnection implements Connection {
    private static final int READ_BYTES = 16 << 10;

    final FakeLoop loop;
    Receiver receiver;
    long window = Long.MAX_VALUE;
    boolean keepsText = true;
    boolean receiving = true;
    boolean closed;
    boolean aborted;
    int sends;
    long sentBytes;

    private final StringBuilder text = new StringBuilder();

    FakeConnection(FakeLoop loop) {
        this.loop = loop;
    }

    /** Delivers the text in reads of a real transport's size, while delivery is on. Returns how much went. */
    int write(String request) {
        byte[] bytes = request.getBytes(StandardCharsets.ISO_8859_1);
        int done = 0;
        while (done < bytes.length && receiving && !closed) {
            int length = Math.min(READ_BYTES, bytes.length - done);
            long address = Pages.allocate(length);
            Memory.copy(bytes, done, address, length);
            receiver.onReceive(address, length);
            Memory.fill(address, length, (byte) '?');
            Pages.free(address);
            loop.run();
            done += length;
        }
        return done;
    }

    /** What was sent since the last call. */
    String read() {
        String sent = text.toString();
        text.setLength(0);
        return sent;
    }

    void widenWindow(long bytes) {
        boolean wasWritable = isWritable();
        window = sentBytes + bytes;
        if (!wasWritable && !closed) {
            receiver.onWritable();
        }
        loop.run();
    }

    void endInput() {
        receiver.onEndOfInput();
        loop.run();
    }

    @Override
    public Loop loop() {
        return loop;
    }

    @Override
    public Locator local() {
        return new Locator("fake", "node", 1);
    }

    @Override
    public Locator remote() {
        return new Locator("fake", "client", 2);
    }

    @Override
    public void send(long address, int length) {
        if (!closed) {
            sends++;
            sentBytes += length;
            if (keepsText) {
                text.append(new String(Memory.toArray(address, length), StandardCharsets.ISO_8859_1));
            }
        }
    }

    @Override
    public boolean isWritable() {
        return sentBytes < window;
    }

    @Override
    public void setReceiving(boolean wanted) {
        receiving = wanted;
    }

    @Override
    public void close() {
        if (!closed) {
            closed = true;
            loop.execute(() -> receiver.onClose());
        }
    }

    @Override
    public void abort() {
        aborted |= !closed;
        close();
    }
}
