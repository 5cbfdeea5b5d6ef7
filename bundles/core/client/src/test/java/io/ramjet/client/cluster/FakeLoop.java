package io.ramjet.client.cluster;

import io.ramjet.spi.Clock;
import io.ramjet.spi.transport.Loop;
import java.util.Comparator;
import java.util.PriorityQueue;
import java.util.Queue;

/** A loop and a clock that move only when the test lets them. */
final class FakeLoop implements Loop, Clock {
    private record Task(long dueNs, long order, Runnable step) {}

    private final Queue<Task> tasks =
            new PriorityQueue<>(Comparator.comparingLong(Task::dueNs).thenComparingLong(Task::order));
    // The monotonic clock starts anywhere.
    private long nowNs = -5_000_000_000L;
    private long order;

    void runFor(long ms) {
        long endNs = nowNs + ms * 1_000_000;
        while (!tasks.isEmpty() && tasks.peek().dueNs() <= endNs) {
            Task task = tasks.remove();
            nowNs = task.dueNs();
            task.step().run();
        }
        nowNs = endNs;
    }

    boolean hasTasks() {
        return !tasks.isEmpty();
    }

    @Override
    public boolean isCurrent() {
        return true;
    }

    @Override
    public void execute(Runnable task) {
        schedule(task, 0);
    }

    @Override
    public void schedule(Runnable task, long delayNs) {
        tasks.add(new Task(nowNs + delayNs, order++, task));
    }

    @Override
    public long wallMs() {
        throw new AssertionError("a client has no use for the time of day");
    }

    @Override
    public long monotonicNs() {
        return nowNs;
    }
}
