package io.ramjet.testkit.dispatch;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.ramjet.spi.Clock;
import io.ramjet.spi.dispatch.Dispatch;
import io.ramjet.spi.dispatch.DispatchProvider;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** What every dispatch does with background work. One that takes batches extends {@link HandOffContract}. */
public abstract class DispatchContract {
    /** The threads that the node is said to have. */
    protected static final int THREADS = 4;

    private static final long NEVER = Long.MAX_VALUE;

    private static final long PATIENCE_NS = TimeUnit.SECONDS.toNanos(30);

    /** Started for each test, and closed after it. */
    protected final Dispatch dispatch;

    private final Semaphore slices = new Semaphore(0);

    protected DispatchContract(DispatchProvider provider) {
        dispatch = provider.start(THREADS, Clock.SYSTEM);
    }

    /** Waits for something that another thread brings about. */
    protected static void await(String what, BooleanSupplier condition) {
        long startNs = System.nanoTime();
        while (!condition.getAsBoolean()) {
            assertThat(System.nanoTime() - startNs).as("the wait until " + what).isLessThan(PATIENCE_NS);
            LockSupport.parkNanos(100_000);
        }
    }

    @AfterEach
    final void close() {
        dispatch.close();
    }

    @Test
    void aSliceComesNoSoonerThanItsPredecessorAsked() throws Exception {
        long delayNs = TimeUnit.MILLISECONDS.toNanos(20);
        List<Long> timesNs = new CopyOnWriteArrayList<>();
        dispatch.schedule(() -> {
            timesNs.add(System.nanoTime());
            slices.release();
            return delayNs;
        });
        slices.acquire(2);
        assertThat(timesNs.get(1) - timesNs.get(0)).isGreaterThanOrEqualTo(delayNs);
    }

    @Test
    void theThreadParksWhileNothingIsDueAndNoWakeIsLost() throws Exception {
        CompletableFuture<Thread> thread = new CompletableFuture<>();
        Dispatch.Schedule schedule = dispatch.schedule(() -> {
            thread.complete(Thread.currentThread());
            slices.release();
            return NEVER;
        });
        for (int i = 0; i < 2000; i++) {
            slices.acquire();
            schedule.wake();
        }
        slices.acquire();
        await("it parks", () -> thread.join().getState() == Thread.State.TIMED_WAITING);
        assertThat(slices.availablePermits()).isZero();

        dispatch.close();
        assertThat(thread.join().isAlive()).isFalse();
        assertThatThrownBy(() -> dispatch.schedule(() -> 0)).isInstanceOf(IllegalStateException.class);
    }

    @Test
    void busyWorkTakesTurnsWithOtherWork() throws Exception {
        AtomicInteger busySlices = new AtomicInteger();
        List<Integer> seen = new CopyOnWriteArrayList<>();
        dispatch.schedule(() -> {
            busySlices.incrementAndGet();
            return 0;
        });
        dispatch.schedule(() -> {
            seen.add(busySlices.get());
            slices.release();
            return seen.size() < 3 ? 0 : NEVER;
        });
        slices.acquire(3);
        assertThat(seen).containsExactly(seen.getFirst(), seen.getFirst() + 1, seen.getFirst() + 2);
    }

    @Test
    void aSliceThatThrowsRunsAgainAfterAPause() throws Exception {
        List<Long> timesNs = new CopyOnWriteArrayList<>();
        dispatch.schedule(() -> {
            timesNs.add(System.nanoTime());
            if (timesNs.size() == 1) {
                throw new OutOfMemoryError("a failure that the test asks for");
            }
            slices.release();
            return NEVER;
        });
        slices.acquire();
        assertThat(timesNs.get(1) - timesNs.get(0)).isGreaterThanOrEqualTo(TimeUnit.MILLISECONDS.toNanos(100));
    }

    @Test
    void closingWaitsForTheRunningSliceAndIsFinal() throws Exception {
        Semaphore finish = new Semaphore(0);
        Dispatch.Schedule schedule = dispatch.schedule(() -> {
            slices.release();
            finish.acquireUninterruptibly();
            return 0;
        });
        slices.acquire();
        Thread closer = Thread.ofPlatform().start(schedule::close);
        await("the closer waits", () -> closer.getState() == Thread.State.WAITING);
        finish.release(1000);
        closer.join();

        schedule.wake();
        CompletableFuture<Void> later = new CompletableFuture<>();
        dispatch.schedule(() -> later.complete(null) ? 0 : NEVER);
        later.get();
        assertThat(slices.availablePermits()).isZero();
    }

    @Test
    void aSliceMayCloseItsOwnSchedule() throws Exception {
        CompletableFuture<Dispatch.Schedule> own = new CompletableFuture<>();
        own.complete(dispatch.schedule(() -> {
            own.join().close();
            slices.release();
            return 0;
        }));
        slices.acquire();
        dispatch.close();
        assertThat(slices.availablePermits()).isZero();
    }
}
