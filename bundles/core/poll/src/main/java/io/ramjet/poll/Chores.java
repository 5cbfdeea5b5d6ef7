package io.ramjet.poll;

import java.util.PriorityQueue;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A loop's tasks and timers. Any thread may add one, and those who do bound them. The rest is the loop's. */
final class Chores {
    private static final Logger LOG = LoggerFactory.getLogger(Chores.class);
    private static final int TASKS_PER_TURN = 256;
    // Far enough to be never, and near enough that differences of times do not overflow.
    private static final long LONGEST_NS = Long.MAX_VALUE / 4;

    private final Queue<Runnable> tasks = new ConcurrentLinkedQueue<>();
    private final Queue<Timer> timers = new PriorityQueue<>();
    private long timersSet;

    private record Timer(long dueNs, long number, Runnable task) implements Comparable<Timer> {
        @Override
        public int compareTo(Timer other) {
            return dueNs == other.dueNs ? Long.compare(number, other.number) : Long.signum(dueNs - other.dueNs);
        }
    }

    void add(Runnable task) {
        tasks.add(task);
    }

    /** Takes a task back, and returns whether it had not started. */
    boolean withdraw(Runnable task) {
        return tasks.remove(task);
    }

    /** A task that sets a timer, which counts from now. */
    Runnable timer(Runnable task, long delayNs) {
        long dueNs = System.nanoTime() + Math.min(delayNs, LONGEST_NS);
        return () -> timers.add(new Timer(dueNs, timersSet++, task));
    }

    boolean hasTasks() {
        return !tasks.isEmpty();
    }

    /** Runs a bounded number of tasks, and returns whether there were any. */
    boolean runTasks() {
        for (int done = 0; done < TASKS_PER_TURN; done++) {
            Runnable task = tasks.poll();
            if (task == null) {
                return done > 0;
            }
            run(task);
        }
        return true;
    }

    /** Runs the timers that were due when it began, and returns whether there were any. */
    boolean runTimers() {
        if (timers.isEmpty()) {
            return false;
        }
        long nowNs = System.nanoTime();
        long known = timersSet;
        boolean ran = false;
        while (!timers.isEmpty() && timers.peek().dueNs - nowNs <= 0 && timers.peek().number < known) {
            run(timers.remove().task);
            ran = true;
        }
        return ran;
    }

    boolean hasTimers() {
        return !timers.isEmpty();
    }

    long firstDueNs() {
        return timers.element().dueNs;
    }

    long nsUntilTimer() {
        return timers.isEmpty() ? LONGEST_NS : timers.peek().dueNs - System.nanoTime();
    }

    private static void run(Runnable task) {
        try {
            task.run();
        } catch (RuntimeException | Error e) {
            LOG.error("A loop's task failed", e);
        }
    }
}
