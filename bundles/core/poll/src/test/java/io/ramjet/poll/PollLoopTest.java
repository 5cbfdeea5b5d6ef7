package io.ramjet.poll;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.ramjet.spi.transport.Poller;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;

class PollLoopTest {
    @AutoClose
    private final PollLoop loop = new PollLoop("test");

    @Test
    void timersRunInTheOrderOfTheirTimes() {
        List<Integer> order = new CopyOnWriteArrayList<>();
        loop.execute(() -> {
            loop.schedule(() -> order.add(4), Long.MAX_VALUE);
            loop.schedule(() -> order.add(1), 0);
            loop.schedule(() -> order.add(3), 200_000_000);
            loop.schedule(() -> order.add(2), 1_000_000);
        });
        await().until(() -> order.size() == 3);
        assertThat(order).containsExactly(1, 2, 3);
    }

    @Test
    void itSleepsOnceItsPollerAgrees() {
        AtomicInteger polls = new AtomicInteger();
        Thread thread =
                CompletableFuture.supplyAsync(Thread::currentThread, loop).join();
        loop.execute(() -> loop.addPoller(new Poller() {
            @Override
            public boolean poll() {
                polls.incrementAndGet();
                return false;
            }

            @Override
            public boolean maySleep() {
                return polls.get() >= 1000;
            }
        }));
        await().until(() -> polls.get() >= 1000 && thread.getState() == Thread.State.TIMED_WAITING);
        assertThat(polls.get()).isLessThan(1010);
    }

    @Test
    void closingRunsWhatWasTakenAndRefusesTheRest() {
        AtomicInteger ran = new AtomicInteger();
        for (int i = 0; i < 10_000; i++) {
            loop.execute(ran::incrementAndGet);
        }
        loop.close();
        assertThat(ran).hasValue(10_000);
        assertThatThrownBy(() -> loop.execute(ran::incrementAndGet)).isInstanceOf(RejectedExecutionException.class);
    }

    @Test
    @EnabledOnOs(OS.LINUX)
    void aSentryWakesItOnceForEachArming() throws Exception {
        long bell = Libc.ofInt("eventfd").call(0, 0);
        AtomicInteger wakes = new AtomicInteger();
        try (Sentry sentry = new Sentry("test-sentry")) {
            Sentry.Watch watch = sentry.watch((int) bell, loop, wakes::incrementAndGet);
            Libc.ofInt("eventfd_write").call(bell, 1);
            await().until(() -> wakes.get() == 1);
            loop.execute(watch::arm);
            await().until(() -> wakes.get() == 2);
            assertThatThrownBy(() -> sentry.watch(-1, loop, () -> {})).hasMessageContaining("epoll_ctl");
        } finally {
            Libc.ofInt("close").call(bell);
        }
    }
}
