package io.ramjet.frontend;

import io.ramjet.spi.Clock;
import io.ramjet.spi.transport.Loop;
import java.util.ArrayDeque;
import java.util.Comparator;
import java.util.PriorityQueue;
import java.util.Queue;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeUnit;

/** A loop that the test's thread runs, on a clock that the test moves. */
final class FakeLoop implements Loop, Clock {
    private final Queue<Runnable> tasks = new ArrayDeque<>();
    private final Queue<Timer> timers = new PriorityQueue<>(Comparator.comparingLong(Timer::dueNs));
    private long nowNs;
    boolean stopped;

    @Override
    public synchronized void execute(Runnable task) {
        if (stopped) {
            throw new RejectedExecutionException("the loop has stopped");
        }
        tasks.add(task);
    }

    @Override
    public boolean isCurrent() {
        return true;
    }

    @Override
    public void schedule(Runnable task, long delayNs) {
        timers.add(new Timer(nowNs + delayNs, task));
    }

    @Override
    public long wallMs() {
        return 0;
    }

    @Override
    public long monotonicNs() {
        return nowNs;
    }

    /** Runs all that is due now. */
    void run() {
        passMs(0);
    }

    void passMs(long ms) {
        long endNs = nowNs + TimeUnit.MILLISECONDS.toNanos(ms);
        while (true) {
            Runnable task = nextTask();
            if (task != null) {
                task.run();
            } else if (!timers.isEmpty() && timers.peek().dueNs() <= endNs) {
                nowNs = timers.peek().dueNs();
                timers.remove().task().run();
            } else {
                nowNs = endNs;
                return;
            }
        }
    }

    int timers() {
        return timers.size();
    }

    private synchronized Runnable nextTask() {
        return tasks.poll();
    }

    private record Timer(long dueNs, Runnable task) {}
}
