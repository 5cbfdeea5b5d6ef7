package io.ramjet.testkit.transport;

import io.ramjet.memory.Memory;
import io.ramjet.memory.NativeBuffer;
import io.ramjet.spi.transport.Connection;
import io.ramjet.spi.transport.Receiver;
import java.io.ByteArrayOutputStream;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;

/** One end of a connection, as a test's own thread drives it. Every wait fails after {@link #TIMEOUT}. */
public final class Endpoint implements Receiver {
    /** An emulated machine sets a longer one. */
    public static final Duration TIMEOUT = Duration.ofSeconds(Long.getLong("ramjet.tests.wait.seconds", 20));

    private final Connection connection;
    private final ByteArrayOutputStream received = new ByteArrayOutputStream();
    private final List<String> faults = new CopyOnWriteArrayList<>();
    private int writableCalls;
    private boolean inputEnded;
    private boolean closed;
    private boolean inCall;

    public Endpoint(Connection connection) {
        this.connection = connection;
        check("the factory");
    }

    public Connection connection() {
        return connection;
    }

    /** Calls the connection on its loop, and waits for the result. */
    public <T> T ask(Function<Connection, T> call) {
        Supplier<T> task = () -> {
            inCall = true;
            try {
                return call.apply(connection);
            } finally {
                inCall = false;
            }
        };
        return CompletableFuture.supplyAsync(task, connection.loop())
                .orTimeout(TIMEOUT.toSeconds(), TimeUnit.SECONDS)
                .join();
    }

    public void tell(Consumer<Connection> call) {
        ask(target -> {
            call.accept(target);
            return true;
        });
    }

    /** Sends from memory that is overwritten as soon as the call returns. */
    public void send(byte[] bytes) {
        try (NativeBuffer buffer = new NativeBuffer()) {
            buffer.append(bytes);
            tell(target -> {
                target.send(buffer.address(), buffer.size());
                Memory.fill(buffer.address(), buffer.size(), (byte) 0);
            });
        }
    }

    /** Returns all that has arrived, once that is at least so many bytes. */
    public synchronized byte[] awaitBytes(int count) {
        await(count + " bytes", () -> received.size() >= count);
        return received.toByteArray();
    }

    public synchronized int receivedBytes() {
        return received.size();
    }

    public synchronized void awaitWritable() {
        await("onWritable", () -> writableCalls > 0);
        writableCalls = 0;
    }

    public synchronized void awaitEndOfInput() {
        await("onEndOfInput", () -> inputEnded);
    }

    public synchronized void awaitClose() {
        await("onClose", () -> closed);
    }

    /** Waits for either sign that the peer has gone. */
    public synchronized void awaitEndOfInputOrClose() {
        await("onEndOfInput or onClose", () -> inputEnded || closed);
    }

    public synchronized boolean isClosed() {
        return closed;
    }

    /** The rules of {@link Receiver} that the transport has broken. */
    public List<String> faults() {
        return List.copyOf(faults);
    }

    @Override
    public synchronized void onReceive(long address, int length) {
        check("onReceive");
        if (inputEnded) {
            faults.add("onReceive came after onEndOfInput");
        }
        received.writeBytes(Memory.toArray(address, length));
        notifyAll();
    }

    @Override
    public synchronized void onWritable() {
        check("onWritable");
        writableCalls++;
        notifyAll();
    }

    @Override
    public synchronized void onEndOfInput() {
        check("onEndOfInput");
        inputEnded = true;
        notifyAll();
    }

    @Override
    public synchronized void onClose() {
        check("onClose");
        closed = true;
        notifyAll();
    }

    private void check(String call) {
        if (!connection.loop().isCurrent()) {
            faults.add(call + " ran outside the loop");
        }
        if (inCall) {
            faults.add(call + " ran inside a call to the connection");
        }
        if (closed) {
            faults.add(call + " came after onClose");
        }
    }

    private synchronized void await(String what, BooleanSupplier condition) {
        long deadlineNs = System.nanoTime() + TIMEOUT.toNanos();
        while (!condition.getAsBoolean()) {
            long leftNs = deadlineNs - System.nanoTime();
            if (leftNs <= 0) {
                throw new AssertionError("waited in vain for " + what + ", with " + received.size() + " bytes in");
            }
            try {
                TimeUnit.NANOSECONDS.timedWait(this, leftNs);
            } catch (InterruptedException e) {
                Thread.currentThread().interrupt();
                throw new AssertionError("interrupted while waiting for " + what, e);
            }
        }
    }
}
