package io.ramjet.crew;

import io.ramjet.spi.Clock;
import io.ramjet.spi.dispatch.BackgroundWork;
import io.ramjet.spi.dispatch.Dispatch;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.concurrent.locks.ReentrantLock;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One piece of background work, and when its next slice is due. */
final class BackgroundJob implements Dispatch.Schedule {
    private static final Logger LOG = LoggerFactory.getLogger(BackgroundJob.class);
    private static final long FIRST_RETRY_NS = TimeUnit.MILLISECONDS.toNanos(100);
    private static final long LAST_RETRY_NS = TimeUnit.SECONDS.toNanos(30);

    private final BackgroundWork work;
    private final Clock clock;
    private final Thread runner;
    private final ReentrantLock running = new ReentrantLock();
    private volatile boolean woken = true;
    private volatile boolean closed;
    private long lastEndNs;
    private long delayNs;
    private long retryNs = FIRST_RETRY_NS;

    BackgroundJob(BackgroundWork work, Clock clock, Thread runner) {
        this.work = work;
        this.clock = clock;
        this.runner = runner;
    }

    @Override
    public void wake() {
        if (!woken) {
            woken = true;
            LockSupport.unpark(runner);
        }
    }

    @Override
    public void close() {
        closed = true;
        // The lock is reentrant, so a slice may close its own schedule.
        running.lock();
        try {
            LockSupport.unpark(runner);
        } finally {
            running.unlock();
        }
    }

    boolean isClosed() {
        return closed;
    }

    /** Zero or less if a slice is due. Only the runner may call it. */
    long untilDueNs() {
        return woken ? 0 : delayNs - (clock.monotonicNs() - lastEndNs);
    }

    void runIfDue() {
        if (untilDueNs() > 0) {
            return;
        }
        running.lock();
        try {
            if (!closed) {
                woken = false;
                delayNs = runSlice();
                lastEndNs = clock.monotonicNs();
            }
        } finally {
            running.unlock();
        }
    }

    private long runSlice() {
        try {
            long nextNs = work.runSlice();
            retryNs = FIRST_RETRY_NS;
            return Math.max(0, nextNs);
        } catch (RuntimeException | Error e) {
            long nextNs = retryNs;
            retryNs = Math.min(2 * retryNs, LAST_RETRY_NS);
            LOG.error("Background work failed, and runs again in {} ms", TimeUnit.NANOSECONDS.toMillis(nextNs), e);
            return nextNs;
        }
    }
}
