package io.ramjet.testkit.dispatch;

import static org.assertj.core.api.Assertions.assertThat;

import io.ramjet.api.Limits;
import io.ramjet.spi.Clock;
import io.ramjet.spi.dispatch.Dispatch;
import io.ramjet.spi.dispatch.DispatchProvider;
import io.ramjet.spi.dispatch.DispatchedBatch;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** What every dispatch that takes batches does with them. */
public abstract class HandOffContract extends DispatchContract {
    private static final int MOST_BATCHES_IN_HAND = 1 << 20;

    private final Providers providers;

    /** Makes the dispatch under test. */
    @FunctionalInterface
    protected interface Providers {
        /** Takes how many microseconds an idle worker polls before it sleeps, or -1 if it never sleeps. */
        DispatchProvider polling(int pollUs);
    }

    protected HandOffContract(Providers providers) {
        // Workers that never poll go to sleep between any two batches, which is where wake-ups get lost.
        super(providers.polling(0));
        this.providers = providers;
    }

    /** Offers a batch that the dispatch must take. */
    protected final ScriptedBatch offer(ScriptedBatch batch) {
        assertThat(dispatch.offer(batch)).as("the batch was taken").isTrue();
        return batch;
    }

    @Test
    void everyRequestOfManyLoopsRunsOnceAndOnAWorker() {
        AtomicInteger ran = new AtomicInteger();
        List<CompletableFuture<Integer>> loops = IntStream.range(0, 3)
                .mapToObj(seed -> CompletableFuture.supplyAsync(
                        () -> offerInWaves(new SplittableRandom(seed), ran),
                        task -> Thread.ofPlatform().start(task)))
                .toList();
        int offered = loops.stream().mapToInt(CompletableFuture::join).sum();
        dispatch.close();
        assertThat(dispatch.handsOff()).isTrue();
        assertThat(ran).hasValue(offered);
    }

    @Test
    void idleWorkersSleepAndNoWakeUpIsLost() {
        for (int i = 0; i < 1000; i++) {
            offer(new ScriptedBatch().add(i, 100)).awaitThreads();
        }
        try (Dispatch polling = providers.polling(200).start(THREADS, Clock.SYSTEM)) {
            Thread worker = workerOf(polling);
            await("the worker sleeps", () -> worker.getState() == Thread.State.WAITING);
        }
    }

    @Test
    void workersThatAreSetToSpinNeverSleepAndStillEnd() throws InterruptedException {
        Thread worker;
        try (Dispatch spinning = providers.polling(-1).start(1, Clock.SYSTEM)) {
            worker = workerOf(spinning);
            for (int look = 0; look < 20; look++) {
                TimeUnit.MILLISECONDS.sleep(1);
                assertThat(worker.getState()).isEqualTo(Thread.State.RUNNABLE);
            }
        }
        assertThat(worker.isAlive()).isFalse();
    }

    @Test
    void aDispatchThatIsFullDeclinesAndLosesNothing() {
        CompletableFuture<Void> gate = new CompletableFuture<>();
        List<ScriptedBatch> taken = new ArrayList<>();
        try {
            ScriptedBatch next = new ScriptedBatch().add(0, 100, gate::join);
            while (taken.size() < MOST_BATCHES_IN_HAND && dispatch.offer(next)) {
                taken.add(next);
                next = new ScriptedBatch().add(0, 100, gate::join).add(taken.size() % Limits.SLOTS, 1 << 20);
            }
        } finally {
            gate.complete(null);
        }
        assertThat(taken.size()).isBetween(1, MOST_BATCHES_IN_HAND - 1);
        await("all have ended", () -> taken.stream().allMatch(ScriptedBatch::hasEnded));
        offer(new ScriptedBatch().add(0, 100)).awaitThreads();
    }

    @Test
    void closingFinishesWhatWasTakenAndDeclinesTheRest() throws InterruptedException {
        CompletableFuture<Void> gate = new CompletableFuture<>();
        List<ScriptedBatch> taken = new ArrayList<>();
        Thread closer = Thread.ofPlatform().unstarted(dispatch::close);
        try {
            for (int i = 0; i < 50; i++) {
                taken.add(offer(new ScriptedBatch().add(0, 100, gate::join).add(16 * i, 1 << 20)));
            }
            closer.start();
            await("the closer waits", () -> closer.getState() == Thread.State.WAITING);
            assertThat(dispatch.offer(new ScriptedBatch().add(0, 100))).isFalse();
        } finally {
            gate.complete(null);
        }
        closer.join();
        assertThat(taken).allMatch(ScriptedBatch::hasEnded);
        assertThat(taken).flatMap(ScriptedBatch::awaitThreads).noneMatch(Thread::isAlive);
    }

    @Test
    void aBatchThatThrowsCostsNoWorker() {
        for (int i = 0; i < THREADS; i++) {
            offer(new ScriptedBatch().add(16 * i, 100, () -> {
                throw new IllegalStateException("a failure that the test asks for");
            }));
        }
        for (int i = 0; i < THREADS; i++) {
            assertThat(offer(new ScriptedBatch().add(16 * i, 100)).awaitThreads())
                    .hasSize(1);
        }
    }

    private static Thread workerOf(Dispatch started) {
        ScriptedBatch batch = new ScriptedBatch().add(0, 100);
        assertThat(started.offer(batch)).isTrue();
        return batch.awaitThreads().getFirst();
    }

    /** Returns how many requests it has offered. */
    private int offerInWaves(SplittableRandom random, AtomicInteger ran) {
        int requests = 0;
        for (int wave = 0; wave < 100; wave++) {
            List<ScriptedBatch> batches = new ArrayList<>();
            for (int left = random.nextInt(1, 20); left > 0; left--) {
                ScriptedBatch batch = new ScriptedBatch();
                for (int more = random.nextInt(1, 6); more > 0; more--, requests++) {
                    int slot = random.nextInt(10) == 0 ? DispatchedBatch.NO_SLOT : random.nextInt(Limits.SLOTS);
                    batch.add(slot, random.nextInt(20) == 0 ? 1L << random.nextInt(40) : 100, ran::incrementAndGet);
                }
                batches.add(offer(batch));
            }
            assertThat(batches).flatMap(ScriptedBatch::awaitThreads).doesNotContain(Thread.currentThread());
        }
        return requests;
    }
}
