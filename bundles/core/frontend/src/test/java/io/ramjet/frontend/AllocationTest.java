package io.ramjet.frontend;

import static org.assertj.core.api.Assertions.assertThat;

import com.sun.management.ThreadMXBean;
import io.ramjet.memory.NativeBuffer;
import io.ramjet.spi.dispatch.Sieve;
import java.lang.management.ManagementFactory;
import java.nio.charset.StandardCharsets;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Runs with unchecked memory, because the checks allocate. */
@Tag("unchecked")
class AllocationTest extends FrontendFixture {
    private static final int BATCHES = 20_000;

    private final ThreadMXBean threads = (ThreadMXBean) ManagementFactory.getThreadMXBean();

    @ParameterizedTest
    @ValueSource(strings = {"e1\ne2\n", "w1\nw1\n", "1\nw1\nw"})
    void aBatchAllocatesNothingWhetherItLeavesAtOnceOrIsHeldOrCut(String batch) {
        FakeConnection client = connect();
        client.keepsText = false;
        try (NativeBuffer requests = new NativeBuffer()) {
            requests.append(batch.getBytes(StandardCharsets.US_ASCII));
            allocatedBytes(client, requests);
            assertThat(allocatedBytes(client, requests)).isLessThan(BATCHES);
        }
        assertThat(client.sentBytes).isEqualTo(2 * BATCHES * 4);
    }

    @Test
    void aBatchThatPassesFromWorkerToWorkerAllocatesNothing() {
        Sieve keepsNothing = new Sieve() {
            @Override
            public boolean needsValueSizes() {
                return true;
            }

            @Override
            public boolean keeps(int slot, long sizeBytes) {
                return false;
            }
        };
        route = batch -> !batch.run(keepsNothing) && !batch.run(keepsNothing) && batch.run(null);
        aBatchAllocatesNothingWhetherItLeavesAtOnceOrIsHeldOrCut("w1\nw1\n");
    }

    private long allocatedBytes(FakeConnection client, NativeBuffer requests) {
        long before = threads.getCurrentThreadAllocatedBytes();
        for (int i = 0; i < BATCHES; i += 2) {
            store.advanceTo(0);
            client.receiver.onReceive(requests.address(), requests.size());
            client.receiver.onReceive(requests.address(), requests.size());
            advanceJournalTo(1);
        }
        return threads.getCurrentThreadAllocatedBytes() - before;
    }
}
