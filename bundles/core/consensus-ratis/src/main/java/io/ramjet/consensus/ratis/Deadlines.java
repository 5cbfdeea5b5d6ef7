package io.ramjet.consensus.ratis;

import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Coarse timers. They count ticks, so time for which the whole process was stopped does not count. */
final class Deadlines implements AutoCloseable {
    static final long TICK_MS = 100;

    private static final Logger LOG = LoggerFactory.getLogger(Deadlines.class);

    private final Set<Deadline> pending = ConcurrentHashMap.newKeySet();
    private final Thread ticker = Threads.unstarted("consensus-timer", this::run);

    void start() {
        ticker.start();
    }

    /** Runs the action, which must not block, after at least this time. */
    Deadline after(long ms, Runnable action) {
        Deadline deadline = new Deadline(ms / TICK_MS, action);
        pending.add(deadline);
        return deadline;
    }

    private void run() {
        try {
            while (true) {
                Thread.sleep(TICK_MS);
                List.copyOf(pending).forEach(Deadline::tick);
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }

    /** Drops the actions that have not run. */
    @Override
    public void close() {
        ticker.interrupt();
    }

    /** An action that waits for its time. */
    final class Deadline {
        private final Runnable action;
        private long ticksLeft;

        private Deadline(long ticks, Runnable action) {
            this.ticksLeft = ticks;
            this.action = action;
        }

        /** Returns whether it was in time to keep the action from running. */
        boolean cancel() {
            return pending.remove(this);
        }

        private void tick() {
            if (ticksLeft-- <= 0 && cancel()) {
                try {
                    action.run();
                } catch (RuntimeException e) {
                    LOG.error("A timer of the coordinator failed", e);
                }
            }
        }
    }
}
