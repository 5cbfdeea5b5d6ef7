package io.ramjet.datagram;

import io.ramjet.memory.Memory;
import io.ramjet.memory.NativeBuffer;
import io.ramjet.spi.transport.Connection;
import io.ramjet.spi.transport.Receiver;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.Consumer;

/** One end of a connection. Each stream is the same pattern from some place on, so any byte can be checked. */
final class User implements Receiver {
    // A prime, so that bytes which are out of place by whole packets or buffers differ.
    private static final byte[] PATTERN = new byte[100_003];

    static {
        new SplittableRandom(1).nextBytes(PATTERN);
    }

    final Host host;
    final Connection connection;
    /** The protocol catches what its user throws, so a broken rule is noted instead. */
    final List<String> faults = new ArrayList<>();

    User peer;
    long sent;
    long received;
    int writableCalls;
    boolean inputEnded;
    boolean closed;
    Runnable afterBytes = () -> {};

    private int phase;
    private boolean inCall;

    User(Host host, Connection connection) {
        this.host = host;
        this.connection = connection;
    }

    void pairWith(User other) {
        peer = other;
        other.peer = this;
        phase = host.wire.random.nextInt(PATTERN.length);
        other.phase = host.wire.random.nextInt(PATTERN.length);
    }

    void send(int length) {
        tell(_ -> sendNow(length));
    }

    void sendNow(int length) {
        try (NativeBuffer buffer = new NativeBuffer()) {
            buffer.append(pattern(sent, length));
            sent += length;
            connection.send(buffer.address(), length);
        }
    }

    void tell(Consumer<Connection> call) {
        host.execute(() -> {
            inCall = true;
            call.accept(connection);
            inCall = false;
        });
    }

    /** Runs until this much has come in all, and returns how long that took. */
    long await(long bytes) {
        return host.wire.runUntil(bytes + " bytes came", () -> received >= bytes);
    }

    @Override
    public void onReceive(long address, int length) {
        check(!inputEnded, "bytes came after the end");
        check(
                peer != null && Arrays.equals(Memory.toArray(address, length), peer.pattern(received, length)),
                "wrong bytes came");
        received += length;
        afterBytes.run();
    }

    @Override
    public void onWritable() {
        check(connection.isWritable(), "it is not writable after all");
        writableCalls++;
    }

    @Override
    public void onEndOfInput() {
        check(!inputEnded && (peer == null || received == peer.sent), "the end came before the last byte, or twice");
        inputEnded = true;
    }

    @Override
    public void onClose() {
        check(true, "");
        closed = true;
    }

    private void check(boolean holds, String otherwise) {
        if (!holds || closed || inCall) {
            faults.add(!holds ? otherwise : closed ? "a call came after onClose" : "a call came inside a call");
        }
    }

    private byte[] pattern(long offset, int length) {
        byte[] bytes = new byte[length];
        for (int done = 0; done < length; ) {
            int from = (int) ((phase + offset + done) % PATTERN.length);
            int piece = Math.min(length - done, PATTERN.length - from);
            System.arraycopy(PATTERN, from, bytes, done, piece);
            done += piece;
        }
        return bytes;
    }
}
