package io.ramjet.poll;

import java.util.concurrent.TimeUnit;

/**
 * How long one poller keeps its loop awake after its last event, since waking a thread costs more than serving a
 * request. While it waits it shows other threads {@link Courtesy}.
 */
public final class Pace {
    /** As a time to poll: the poller never sleeps. */
    public static final int SPIN = -1;

    private final Courtesy courtesy = new Courtesy();
    private final long pollNs;
    private boolean hadEvent;
    private boolean idle;
    private long eventAtNs;

    /** Takes microseconds, or {@link #SPIN}. */
    public Pace(int pollUs) {
        pollNs = pollUs == SPIN ? Long.MAX_VALUE : TimeUnit.MICROSECONDS.toNanos(pollUs);
        idle = pollUs != SPIN;
        eventAtNs = System.nanoTime();
        courtesy.startWaiting(eventAtNs);
    }

    /** Notes that something came, or that something left which will be answered. */
    public void onEvent() {
        hadEvent = true;
    }

    /** Whether the time to poll has passed. */
    public boolean isIdle() {
        if (hadEvent) {
            hadEvent = false;
            idle = pollNs == 0;
            eventAtNs = System.nanoTime();
            courtesy.startWaiting(eventAtNs);
        } else if (!idle) {
            long nowNs = System.nanoTime();
            idle = (nowNs - eventAtNs >= pollNs || !courtesy.keepWaiting(nowNs)) && pollNs != Long.MAX_VALUE;
        }
        return idle;
    }
}
