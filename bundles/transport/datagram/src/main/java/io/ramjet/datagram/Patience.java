package io.ramjet.datagram;

/**
 * How long a sender waits for news before it probes. Probes carry no data, so one too many costs little. They are also
 * all that is timed: a path that is slower than the wait gets probed, and so corrects it.
 */
final class Patience {
    /** How long an acknowledgement waits for a packet that it can ride on. */
    static final long ACK_DELAY_NS = 4_000_000;

    static final long MIN_NS = 10_000_000;

    private static final long HOLE_NS = 1_000_000;
    private static final long MAX_NS = 1_000_000_000;
    private static final int MAX_DOUBLINGS = 5;

    private long roundTripNs;
    private int doublings;
    private long timedNumber;
    private long timedAtNs;

    long waitNs() {
        return Math.min(Math.max(MIN_NS, 2 * roundTripNs + ACK_DELAY_NS) << doublings, MAX_NS);
    }

    /** The wait once the peer has reported a hole. Its answers then come without delay. */
    long holeWaitNs() {
        return Math.min(Math.max(HOLE_NS, 2 * roundTripNs), MAX_NS);
    }

    void onProgress() {
        doublings = 0;
    }

    void onTimeout() {
        doublings = Math.min(doublings + 1, MAX_DOUBLINGS);
    }

    void onProbe(long number, long nowNs) {
        if (timedNumber == 0) {
            timedNumber = number;
            timedAtNs = nowNs;
        }
    }

    // A long time is more often a peer's pause than the path, so the estimate falls at once and rises slowly.
    void onEcho(long number, long nowNs) {
        if (timedNumber != 0 && number >= timedNumber) {
            if (number == timedNumber) {
                long sampleNs = Math.min(nowNs - timedAtNs, MAX_NS);
                roundTripNs = Math.min(sampleNs, roundTripNs + (sampleNs - roundTripNs) / 8);
            }
            timedNumber = 0;
        }
    }
}
