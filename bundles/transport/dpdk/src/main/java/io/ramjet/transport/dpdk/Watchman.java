package io.ramjet.transport.dpdk;

import static java.util.concurrent.TimeUnit.MICROSECONDS;
import static java.util.concurrent.TimeUnit.MILLISECONDS;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.locks.LockSupport;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A port's own thread. A device cannot wake a loop, so this one polls while all loops sleep, ever more rarely as the
 * silence lasts. It also gives the port its ticks, and stands in for a loop that is awake but busy elsewhere.
 */
final class Watchman {
    private static final Logger LOG = LoggerFactory.getLogger(Watchman.class);
    private static final long SHORTEST_PAUSE_NS = MICROSECONDS.toNanos(DpdkSettings.MIN_IDLE_US);
    private static final long TICK_NS = MILLISECONDS.toNanos(10);
    private static final int TICKS_PER_LINK_CHECK = 10;
    // The pause is this fraction of the silence so far.
    private static final int SILENCE_PER_PAUSE = 8;

    private final SharedPort shared;
    private final long longestPauseNs;
    private final Thread thread;
    private final CompletableFuture<Boolean> ended = new CompletableFuture<>();
    private volatile boolean stopped;
    private volatile long stirredAtNs = System.nanoTime();
    private long tickedAtNs = System.nanoTime();
    private long ticks;

    Watchman(SharedPort shared, long longestPauseNs) {
        this.shared = shared;
        this.longestPauseNs = longestPauseNs;
        thread = Thread.ofPlatform().name("ramjet-dpdk-port").daemon().unstarted(this::run);
    }

    void start() {
        thread.start();
    }

    /** Says that no loop may be polling any more. */
    void rouse() {
        stirredAtNs = System.nanoTime();
        LockSupport.unpark(thread);
    }

    void stop() {
        stopped = true;
        LockSupport.unpark(thread);
        ended.join();
    }

    private void run() {
        boolean complained = false;
        while (!stopped) {
            long pauseNs = TICK_NS;
            try {
                pauseNs = makeRound();
            } catch (RuntimeException | Error e) {
                if (!complained) {
                    LOG.error("Polling {} failed", shared.port().device(), e);
                }
                complained = true;
            }
            LockSupport.parkNanos(this, pauseNs);
        }
        ended.complete(true);
    }

    /** Returns how long to pause. */
    private long makeRound() {
        long nowNs = System.nanoTime();
        if (nowNs - tickedAtNs >= TICK_NS) {
            tickedAtNs = nowNs;
            if (++ticks % TICKS_PER_LINK_CHECK == 0) {
                shared.port().refreshLink();
            }
            shared.whileLocked(IpStack::onTick);
        }
        boolean found = shared.poll(null);
        if (!shared.isEveryLaneAsleep() || shared.port().link() == 0) {
            return TICK_NS;
        }
        if (found) {
            stirredAtNs = nowNs;
            return 0;
        }
        return Math.clamp((nowNs - stirredAtNs) / SILENCE_PER_PAUSE, SHORTEST_PAUSE_NS, longestPauseNs);
    }
}
