package io.ramjet.transport.shm;

import static org.assertj.core.api.Assertions.assertThat;

import com.sun.management.ThreadMXBean;
import io.ramjet.memory.Memory;
import io.ramjet.memory.Pages;
import io.ramjet.poll.Pace;
import io.ramjet.spi.transport.Connection;
import io.ramjet.spi.transport.Locator;
import io.ramjet.spi.transport.Receiver;
import io.ramjet.spi.transport.Transport;
import io.ramjet.testkit.transport.Endpoint;
import java.lang.management.ManagementFactory;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;

/** Runs with unchecked memory, because the checks allocate. */
@Tag("unchecked")
@EnabledOnOs(OS.LINUX)
class ShmAllocationTest {
    private static final int MAX_ROUNDS = 60;
    private static final int HOPS = 2000;

    private final ThreadMXBean threads = (ThreadMXBean) ManagementFactory.getThreadMXBean();
    private final Semaphore ended = new Semaphore(0);
    private long spentBytes;

    @Test
    void aRoundTripAllocatesNothing() throws Exception {
        long message = Pages.allocate(Integer.BYTES);
        Memory.putInt(message, HOPS);
        try (Transport transport = new ShmProvider(Pace.SPIN, 2).start(1)) {
            Locator place = transport
                    .listen(new Locator("shm", "127.0.0.1", 0), Bouncer::new)
                    .locator();
            Connection client =
                    transport.connect(place, Endpoint.TIMEOUT, Bouncer::new).join();
            // The JVM allocates on the loop when it links or compiles a method, which happens once for each.
            long leastBytes = Long.MAX_VALUE;
            for (int round = 0; round < MAX_ROUNDS && leastBytes > 0; round++) {
                client.loop().execute(() -> {
                    spentBytes = -threads.getCurrentThreadAllocatedBytes();
                    client.send(message, Integer.BYTES);
                });
                assertThat(ended.tryAcquire(Endpoint.TIMEOUT.toSeconds(), TimeUnit.SECONDS))
                        .isTrue();
                leastBytes = Math.min(leastBytes, spentBytes);
            }
            assertThat(leastBytes).isZero();
        } finally {
            Pages.free(message);
        }
    }

    /** Sends a count back, less one, until it is zero. */
    private final class Bouncer implements Receiver {
        private final Connection connection;

        Bouncer(Connection connection) {
            this.connection = connection;
        }

        @Override
        public void onReceive(long address, int length) {
            if (Memory.getInt(address) == 0) {
                spentBytes += threads.getCurrentThreadAllocatedBytes();
                ended.release();
            } else {
                Memory.putInt(address, Memory.getInt(address) - 1);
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
