package io.ramjet.frontend;

/** Measures how long a connection has gone without progress, without reading the clock on the request path. */
final class StallTimer {
    /** This much of an incomplete request counts as progress. */
    static final int PROGRESS_BYTES = 64 << 10;

    private boolean restarted = true;
    private int arrivedBytes;
    private long sends;
    private long sinceNs;

    void restart() {
        restarted = true;
        arrivedBytes = 0;
    }

    void arrived(int bytes) {
        arrivedBytes += bytes;
        if (arrivedBytes >= PROGRESS_BYTES) {
            restart();
        }
    }

    /** The time since the first of these calls that followed the last progress. */
    long stalledNs(long nowNs, long sendsSoFar) {
        if (restarted || sends != sendsSoFar) {
            restarted = false;
            sends = sendsSoFar;
            sinceNs = nowNs;
        }
        return nowNs - sinceNs;
    }
}
