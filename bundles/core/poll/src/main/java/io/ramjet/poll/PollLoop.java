package io.ramjet.poll;

import io.ramjet.spi.transport.Loop;
import io.ramjet.spi.transport.Poller;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.locks.LockSupport;

/** A loop on a daemon thread of its own, for a polled transport that has no host. */
public final class PollLoop implements Loop, AutoCloseable {
    private final Chores chores = new Chores();
    private final Pollers pollers = new Pollers();
    private final CompletableFuture<Boolean> ended = new CompletableFuture<>();
    private final Thread thread;
    private volatile boolean sleeping;
    private volatile boolean closed;

    public PollLoop(String threadName) {
        thread = Thread.ofPlatform().name(threadName).daemon().unstarted(this::run);
        thread.start();
    }

    @Override
    public boolean isCurrent() {
        return Thread.currentThread() == thread;
    }

    @Override
    public void execute(Runnable task) {
        chores.add(task);
        if (closed && !isCurrent() && chores.withdraw(task)) {
            throw new RejectedExecutionException("the loop has stopped");
        }
        if (sleeping) {
            LockSupport.unpark(thread);
        }
    }

    @Override
    public void schedule(Runnable task, long delayNs) {
        Runnable setting = chores.timer(task, delayNs);
        if (isCurrent()) {
            setting.run();
        } else {
            execute(setting);
        }
    }

    @Override
    public void addPoller(Poller poller) {
        pollers.add(poller);
    }

    @Override
    public void removePoller(Poller poller) {
        pollers.remove(poller);
    }

    /** Runs the tasks that it has taken, drops the timers, and returns when the thread has ended. */
    @Override
    public void close() {
        closed = true;
        LockSupport.unpark(thread);
        ended.join();
    }

    private void run() {
        while (!closed) {
            boolean busy = chores.runTasks();
            busy |= pollers.poll();
            busy |= chores.runTimers();
            if (!busy && pollers.maySleep()) {
                sleep();
            } else if (!busy) {
                Thread.onSpinWait();
            }
        }
        while (chores.hasTasks()) {
            chores.runTasks();
        }
        ended.complete(true);
    }

    private void sleep() {
        sleeping = true;
        if (!chores.hasTasks() && !closed) {
            LockSupport.parkNanos(this, chores.nsUntilTimer());
        }
        sleeping = false;
    }
}
