package io.ramjet.spi.transport;

import java.util.concurrent.Executor;

/** A thread that serves connections. Any thread may hand it a task; tasks from one thread run in order. */
public interface Loop extends Executor {
    boolean isCurrent();

    void schedule(Runnable task, long delayNs);
}
