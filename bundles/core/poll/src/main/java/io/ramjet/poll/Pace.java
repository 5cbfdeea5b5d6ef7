package io.ramjet.poll;

import java.util.concurrent.TimeUnit;

/**
 * How long one poller keeps its loop awake after its last event, since waking a thread costs more than serving a
 * request. While it waits it offers its core to other threads now and then, one of which may be its peer.
 */
public final class Pace {
    /** As a time to poll: the poller never sleeps. */
    public static final int SPIN = -1;

    private static final long YIELD_INTERVAL_NS = 10_000;

    private final long pollNs;
    private boolean hadEvent;
    private boolean idle;
    private long eventAtNs;
    private long yieldedAtNs;

    /** Takes microseconds, or {@link #SPIN}. */
    public Pace(int pollUs) {
        pollNs = pollUs == SPIN ? Long.MAX_VALUE : TimeUnit.MICROSECONDS.toNanos(pollUs);
        idle = pollUs != SPIN;
        eventAtNs = System.nanoTime();
    }

    /** Notes that something came, or that something left which will be answered. */
    public void onEvent() {
        hadEvent = true;
    }

    /** Whether the time to poll has passed. */
    @SuppressWarnings("ThreadPriorityCheck") // The peer may need this very core.
    public boolean isIdle() {
        if (hadEvent) {
            hadEvent = false;
            idle = pollNs == 0;
            eventAtNs = System.nanoTime();
            yieldedAtNs = eventAtNs;
        } else if (!idle) {
            long nowNs = System.nanoTime();
            idle = nowNs - eventAtNs >= pollNs;
            if (!idle && nowNs - yieldedAtNs >= YIELD_INTERVAL_NS) {
                yieldedAtNs = nowNs;
                Thread.yield();
            }
        }
        return idle;
    }
}
