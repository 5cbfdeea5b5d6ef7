package io.ramjet.crew;

import io.ramjet.spi.Clock;
import io.ramjet.spi.dispatch.BackgroundWork;
import io.ramjet.spi.dispatch.Dispatch;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.locks.LockSupport;
import org.jctools.queues.atomic.MpscUnboundedAtomicArrayQueue;

/** A dispatch that takes no batches, and gives each background job that is due one slice in turn. */
public final class BackgroundThread implements Dispatch {
    private static final int ARRIVALS_CHUNK = 16;

    private final Clock clock;
    // It holds a job once, so the node's fixed set of jobs bounds it.
    private final Queue<BackgroundJob> arrivals = new MpscUnboundedAtomicArrayQueue<>(ARRIVALS_CHUNK);
    private final List<BackgroundJob> jobs = new ArrayList<>();
    private final Thread thread;
    private volatile boolean closed;

    private BackgroundThread(Clock clock) {
        this.clock = clock;
        thread = Thread.ofPlatform().name("ramjet-background").daemon().unstarted(this::run);
    }

    public static BackgroundThread start(Clock clock) {
        BackgroundThread dispatch = new BackgroundThread(clock);
        dispatch.thread.start();
        return dispatch;
    }

    @Override
    public Schedule schedule(BackgroundWork work) {
        if (closed) {
            throw new IllegalStateException("the dispatch is closed");
        }
        BackgroundJob job = new BackgroundJob(work, clock, thread);
        arrivals.add(job);
        LockSupport.unpark(thread);
        return job;
    }

    @Override
    public void close() {
        closed = true;
        LockSupport.unpark(thread);
        Threads.join(thread);
    }

    private void run() {
        while (!closed) {
            for (BackgroundJob job = arrivals.poll(); job != null; job = arrivals.poll()) {
                jobs.add(job);
            }
            jobs.removeIf(BackgroundJob::isClosed);
            for (int i = 0; i < jobs.size() && !closed; i++) {
                jobs.get(i).runIfDue();
            }
            // A slice that waited on a lock may have used up a wake-up's permit, so look at everything again.
            long idleNs = arrivals.isEmpty() && !closed ? Long.MAX_VALUE : 0;
            for (int i = 0; i < jobs.size(); i++) {
                idleNs = Math.min(idleNs, jobs.get(i).untilDueNs());
            }
            if (idleNs > 0) {
                // An interrupt that a slice left behind would turn parking into spinning.
                Thread.interrupted();
                LockSupport.parkNanos(this, idleNs);
            }
        }
    }
}
