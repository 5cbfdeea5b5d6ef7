package io.ramjet.spi.transport;

import java.util.concurrent.Executor;

/** A thread that serves connections. Any thread may hand it a task; tasks from one thread run in order. */
public interface Loop extends Executor {
    boolean isCurrent();

    void schedule(Runnable task, long delayNs);

    /** Starts to poll. Only the loop may call it. A loop that cannot poll hosts no other transport. */
    default void addPoller(Poller poller) {
        throw new UnsupportedOperationException("this loop does not poll");
    }

    /** Stops polling, at once. Only the loop may call it. */
    default void removePoller(Poller poller) {
        throw new UnsupportedOperationException("this loop does not poll");
    }
}
