package io.ramjet.poll;

import static org.assertj.core.api.Assertions.assertThat;

import io.ramjet.memory.NativeBuffer;
import io.ramjet.spi.transport.Connection;
import io.ramjet.spi.transport.Listener;
import io.ramjet.spi.transport.Locator;
import io.ramjet.spi.transport.Loop;
import io.ramjet.spi.transport.Poller;
import io.ramjet.spi.transport.Receiver;
import io.ramjet.spi.transport.Transport;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.function.Function;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Calls that a borrower leaves for the home thread, which is the test's and takes each step by hand. */
class ErrandsTest {
    private static final int UNSENDABLE = 13;

    private final Home home = new Home();
    private final List<String> calls = new ArrayList<>();
    private final LendingTransport transport = new LendingTransport(new Recording());
    private final LendingLoop loop = transport.loop();
    private Connection connection;

    @BeforeEach
    void connectAndPoll() {
        connection = transport.connect(null, Duration.ZERO, _ -> null).join();
        loop.execute(() -> loop.addPoller(new Pollers()));
        Home.run(home.tasks);
    }

    @Test
    void aSlowBorrowersBytesAreNotOvertakenAsTheHomeFallsAsleep() throws InterruptedException {
        CompletableFuture<Boolean> sent = new CompletableFuture<>();
        CompletableFuture<Boolean> resume = new CompletableFuture<>();
        Thread borrower = borrow(() -> {
            send(1);
            sent.complete(true);
            resume.join();
        });
        sent.join();
        // After two looks the home stands by no more.
        Home.run(home.timers);
        Home.run(home.timers);
        assertThat(home.poller.poll()).isFalse();
        resume.complete(true);
        borrower.join();

        loop.execute(() -> send(2));
        home.poller.maySleep();
        Home.run(home.tasks);
        assertThat(calls).containsExactly("send 1", "send 2");
    }

    @Test
    void aSendThatFailsEndsItsConnectionAndLeavesTheLoopServing() throws InterruptedException {
        borrow(() -> send(UNSENDABLE)).join();
        loop.execute(() -> calls.add("task"));
        Home.run(home.tasks);
        assertThat(calls).containsExactly("abort", "task");
        assertThat(loop.isCurrent()).isFalse();
    }

    private Thread borrow(Runnable start) {
        return Thread.ofPlatform().start(() -> loop.borrow(start, () -> true));
    }

    private void send(int length) {
        try (NativeBuffer bytes = new NativeBuffer()) {
            bytes.append(new byte[length]);
            connection.send(bytes.address(), length);
        }
    }

    private static final class Home implements Loop {
        private final Thread thread = Thread.currentThread();
        private final Queue<Runnable> tasks = new ConcurrentLinkedQueue<>();
        private final Queue<Runnable> timers = new ConcurrentLinkedQueue<>();
        private Poller poller;

        static void run(Queue<Runnable> queue) {
            for (int left = queue.size(); left > 0; left--) {
                queue.remove().run();
            }
        }

        @Override
        public boolean isCurrent() {
            return Thread.currentThread() == thread;
        }

        @Override
        public void execute(Runnable task) {
            tasks.add(task);
        }

        @Override
        public void schedule(Runnable task, long delayNs) {
            timers.add(task);
        }

        @Override
        public void addPoller(Poller added) {
            poller = added;
        }
    }

    /** A transport that is its own one connection, and notes the calls of that. */
    private final class Recording implements Transport, Connection {
        @Override
        public String mechanism() {
            return "recording";
        }

        @Override
        public Loop loop() {
            return home;
        }

        @Override
        public Listener listen(Locator locator, Function<Connection, Receiver> acceptor) {
            throw new UnsupportedOperationException();
        }

        @Override
        public CompletableFuture<Connection> connect(
                Locator locator, Duration timeout, Function<Connection, Receiver> factory) {
            Receiver _ = factory.apply(this);
            return CompletableFuture.completedFuture(this);
        }

        @Override
        public Locator local() {
            return remote();
        }

        @Override
        public Locator remote() {
            return new Locator("tcp", "127.0.0.1", 1);
        }

        @Override
        public void send(long address, int length) {
            if (length == UNSENDABLE) {
                throw new IllegalStateException("there is no buffer, as the test has asked");
            }
            calls.add("send " + length);
        }

        @Override
        public boolean isWritable() {
            return true;
        }

        @Override
        public void setReceiving(boolean receiving) {
            calls.add("receiving " + receiving);
        }

        @Override
        public void close() {
            calls.add("close");
        }

        @Override
        public void abort() {
            calls.add("abort");
        }
    }
}
