package io.ramjet.transport.udp;

import static org.assertj.core.api.Assertions.assertThat;

import com.sun.management.ThreadMXBean;
import io.ramjet.memory.NativeBuffer;
import io.ramjet.spi.transport.Connection;
import io.ramjet.spi.transport.Locator;
import io.ramjet.spi.transport.Receiver;
import io.ramjet.spi.transport.Transport;
import io.ramjet.testkit.transport.Endpoint;
import java.lang.management.ManagementFactory;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Runs with unchecked memory, because the checks allocate. */
@Tag("unchecked")
class CostTest {
    /** Far past the 15,000 calls by which the JIT has asked for its last compilations. */
    private static final int MAX_ROUNDS = 300;

    private static final int MESSAGES = 2000;

    private final ThreadMXBean threads = (ThreadMXBean) ManagementFactory.getThreadMXBean();
    private final CompletableFuture<Thread> loop = new CompletableFuture<>();
    private long messages;
    private long allocatedBefore;
    private long leastBytes = Long.MAX_VALUE;

    @Test
    void aMessageAllocatesNothingAndTheLoopSleepsAfterwards() throws Exception {
        try (Transport transport = new UdpProvider().start(1);
                NativeBuffer first = new NativeBuffer()) {
            first.append(new byte[100]);
            Locator place = transport
                    .listen(new Locator("udp", "127.0.0.1", 0), Rally::new)
                    .locator();
            Connection caller =
                    transport.connect(place, Endpoint.TIMEOUT, Rally::new).join();
            caller.loop().execute(() -> caller.send(first.address(), first.size()));

            Thread thread = loop.get(60, TimeUnit.SECONDS);
            assertThat(leastBytes).isZero();
            long deadlineNs = System.nanoTime() + Endpoint.TIMEOUT.toNanos();
            while (thread.getState() != Thread.State.TIMED_WAITING) {
                assertThat(System.nanoTime() - deadlineNs).as("it never sleeps").isNegative();
                Thread.sleep(1);
            }
        }
    }

    /** Both ends return the message, on one loop, until a round has allocated nothing. */
    private final class Rally implements Receiver {
        private final Connection connection;

        Rally(Connection connection) {
            this.connection = connection;
        }

        @Override
        public void onReceive(long address, int length) {
            if (++messages % MESSAGES == 0) {
                long allocated = threads.getCurrentThreadAllocatedBytes();
                leastBytes = Math.min(leastBytes, allocated - allocatedBefore);
                allocatedBefore = allocated;
            }
            if (leastBytes == 0 || messages == MAX_ROUNDS * MESSAGES) {
                loop.complete(Thread.currentThread());
            } else {
                connection.send(address, length);
            }
        }

        @Override
        public void onWritable() {}

        @Override
        public void onEndOfInput() {}

        @Override
        public void onClose() {}
    }
}
