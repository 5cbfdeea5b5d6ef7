package io.ramjet.poll;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.ramjet.spi.transport.Poller;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

class LendingLoopTest {
    @AutoClose
    private final PollLoop home = new PollLoop("home");

    private final LendingLoop loop = new LendingLoop(home);
    private final AtomicReference<CompletableFuture<Thread>> awaited = new AtomicReference<>();

    @Test
    void aBorrowerFindsItsOwnReply() {
        startPolling();
        await().until(() -> {
            CompletableFuture<Thread> reply = new CompletableFuture<>();
            loop.borrow(() -> loop.execute(() -> awaited.set(reply)), reply::isDone);
            return reply.join() == Thread.currentThread();
        });
    }

    @Test
    void aBorrowerMakesWayForAHomeThreadThatNeedsItsCore() {
        startPolling();
        await().pollInterval(Duration.ofMillis(1)).until(() -> {
            Thread borrower = Thread.currentThread();
            CompletableFuture<Boolean> holding = new CompletableFuture<>();
            CompletableFuture<Boolean> lent = new CompletableFuture<>();
            loop.execute(() -> {
                holding.complete(true);
                while (borrower.getState() != Thread.State.TIMED_WAITING && !lent.isDone()) {
                    Thread.onSpinWait();
                }
            });
            holding.join();
            loop.borrow(() -> lent.complete(loop.isCurrent()), () -> true);
            return lent.join();
        });
    }

    @Test
    void aLoopThatPollsNothingIsNotLent() {
        CompletableFuture<String> ran = new CompletableFuture<>();
        loop.borrow(() -> loop.execute(() -> ran.complete(Thread.currentThread().getName())), ran::isDone);
        assertThat(ran.join()).isEqualTo("home");
    }

    @Test
    void theHomeTakesOverTimersAndPollingWhenBorrowersStop() {
        startPolling();
        for (int i = 0; i < 20; i++) {
            CompletableFuture<Thread> reply = new CompletableFuture<>();
            loop.borrow(() -> loop.schedule(() -> awaited.set(reply), 3_000_000), () -> true);
            assertThat(reply.join().getName()).isEqualTo("home");
        }
    }

    @Test
    void tasksOfManyBorrowersRunOneAtATimeAndNoneIsLeftWaiting() throws Exception {
        startPolling();
        int[] unguarded = {0};
        AtomicInteger outside = new AtomicInteger();
        List<Thread> threads = new ArrayList<>();
        for (int t = 0; t < 3; t++) {
            threads.add(Thread.ofPlatform().start(() -> {
                for (int i = 0; i < 10_000; i++) {
                    CompletableFuture<Integer> done = new CompletableFuture<>();
                    Runnable task = () -> {
                        outside.addAndGet(loop.isCurrent() ? 0 : 1);
                        done.complete(++unguarded[0]);
                    };
                    loop.borrow(() -> loop.execute(task), done::isDone);
                    done.join();
                }
            }));
        }
        for (Thread thread : threads) {
            thread.join();
        }
        assertThat(unguarded).containsExactly(30_000);
        assertThat(outside).hasValue(0);
    }

    private void startPolling() {
        Poller poller = new Poller() {
            @Override
            public boolean poll() {
                CompletableFuture<Thread> reply = awaited.getAndSet(null);
                return reply != null && reply.complete(Thread.currentThread());
            }

            @Override
            public boolean maySleep() {
                return awaited.get() == null;
            }
        };
        CompletableFuture.runAsync(() -> loop.addPoller(poller), loop).join();
    }
}
