package io.ramjet.dispatch.sizeaware;

import static org.assertj.core.api.Assertions.assertThat;

import io.ramjet.testkit.dispatch.HandOffContract;
import io.ramjet.testkit.dispatch.ScriptedBatch;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Semaphore;
import org.junit.jupiter.api.Test;

class SizeAwareDispatchTest extends HandOffContract {
    SizeAwareDispatchTest() {
        super(pollUs -> new SizeAwareProvider(0, SizeAwareProvider.DEFAULT_PERCENTILE, pollUs));
    }

    @Test
    void smallRequestsPassALargeOneThatIsStuck() throws InterruptedException {
        CompletableFuture<Void> gate = new CompletableFuture<>();
        Semaphore running = new Semaphore(0);
        try {
            // Enough small ones that the large one is rare, should a period end now.
            for (int i = 0; i < 200; i++) {
                offer(new ScriptedBatch().add(0, 100)).awaitThreads();
            }
            offer(new ScriptedBatch().add(0, 1 << 20, () -> {
                running.release();
                gate.join();
            }));
            running.acquire();
            for (int i = 0; i < 5 * THREADS; i++) {
                assertThat(offer(new ScriptedBatch().add(0, 100)).awaitThreads())
                        .hasSize(1);
            }
        } finally {
            gate.complete(null);
        }
    }
}
