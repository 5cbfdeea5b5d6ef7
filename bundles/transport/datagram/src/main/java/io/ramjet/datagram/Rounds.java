package io.ramjet.datagram;

import java.util.concurrent.TimeUnit;

/**
 * Visits an endpoint's connections ten times for each timeout. Connections count these visits instead of reading a
 * clock, so a process that wakes from a pause asks its peers before it gives any of them up.
 */
final class Rounds {
    static final int PER_TIMEOUT = 10;

    // So many probes at a time, and their answers, fit any driver's queue.
    private static final int SLICE = 128;
    private static final long SLICE_PAUSE_NS = 500_000;

    private final Station station;
    private final ConnectionTable table;
    private final long intervalNs;
    private final Runnable visit = this::visit;
    private boolean running;
    private int next;

    Rounds(Station station, ConnectionTable table) {
        this.station = station;
        this.table = table;
        intervalNs = TimeUnit.MILLISECONDS.toNanos(station.settings().timeoutMs()) / PER_TIMEOUT;
    }

    /** Starts them, unless they run. They stop by themselves when no connection is left. */
    void start() {
        if (!running) {
            running = true;
            station.loop().schedule(visit, intervalNs);
        }
    }

    private void visit() {
        for (int end = Math.min(next + SLICE, table.slots()); next < end; next++) {
            DatagramConnection connection = table.at(next);
            if (connection != null) {
                connection.onRound();
            }
        }
        if (next < table.slots()) {
            station.loop().schedule(visit, SLICE_PAUSE_NS);
            return;
        }
        next = 0;
        running = false;
        if (!table.isEmpty()) {
            start();
        }
    }
}
