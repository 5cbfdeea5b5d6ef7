package io.ramjet.poll;

import java.util.function.LongSupplier;

/**
 * How a thread that polls offers its core to others, one of which may be its peer. A peer hands the core back within
 * microseconds, but a thread that computes keeps it for a whole time slice, and would do so for every request. After
 * such a loss the core counts as crowded for a while: it is not offered, and the poller soon sleeps, since the
 * scheduler lets a thread that wakes go first.
 */
final class Courtesy {
    static final long INTERVAL_NS = 10_000;
    static final long CROWDED_POLL_NS = 50_000;

    private static final long LOSS_NS = 500_000;
    // So that finding out again takes a few percent of the time.
    private static final int CROWDED_PER_LOSS = 32;
    private static final long LONGEST_CROWDED_NS = 200_000_000;

    private final LongSupplier offer;
    private long waitingSinceNs;
    private long offeredAtNs;
    private long lostAtNs;
    private long crowdedNs;

    @SuppressWarnings("ThreadPriorityCheck") // The peer may need this very core.
    Courtesy() {
        this(() -> {
            Thread.yield();
            return System.nanoTime();
        });
    }

    /** Takes what gives the core away, and returns the time at which it came back. */
    Courtesy(LongSupplier offer) {
        this.offer = offer;
    }

    void startWaiting(long nowNs) {
        waitingSinceNs = nowNs;
        offeredAtNs = nowNs;
    }

    /** Offers the core if that is due, and returns false if the poller had better sleep. */
    boolean keepWaiting(long nowNs) {
        if (crowdedNs > 0 && nowNs - lostAtNs < crowdedNs) {
            return nowNs - waitingSinceNs < CROWDED_POLL_NS;
        }
        if (nowNs - offeredAtNs >= INTERVAL_NS) {
            offeredAtNs = offer.getAsLong();
            long awayNs = offeredAtNs - nowNs;
            lostAtNs = offeredAtNs;
            crowdedNs = awayNs < LOSS_NS ? 0 : Math.min(awayNs * CROWDED_PER_LOSS, LONGEST_CROWDED_NS);
        }
        return true;
    }
}
