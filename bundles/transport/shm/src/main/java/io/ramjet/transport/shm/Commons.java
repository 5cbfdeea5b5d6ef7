package io.ramjet.transport.shm;

import io.ramjet.transport.shm.Counters.Count;
import java.util.concurrent.Semaphore;

/** What the connections of one transport share, on whichever loop. */
record Commons(Counters counters, Exporter exporter, Semaphore seats) {
    static Commons of(int maxConnections) {
        Counters counters = new Counters();
        return new Commons(counters, new Exporter(counters), new Semaphore(maxConnections));
    }

    /** Takes the right to map one more file of rings, if one is left. */
    boolean takeSeat() {
        boolean taken = seats.tryAcquire();
        counters.increment(taken ? Count.BUFFERS_IN_USE : Count.DROPPED_OVER_LIMIT);
        return taken;
    }

    void leaveSeat() {
        seats.release();
        counters.add(Count.BUFFERS_IN_USE, -1);
    }
}
