package io.ramjet.dispatch.sizeaware;

import java.util.concurrent.atomic.AtomicLongArray;

/**
 * The requests that one worker has seen, and their cost, by class of size. Class {@code i} has the sizes from 2^(i-1)
 * up to 2^i. The sums only grow, so the controller reads them without disturbing the worker.
 */
final class SizeHistogram {
    static final int CLASSES = 32;

    // A request costs as many units as it takes packets.
    private static final int PACKET_BYTES = 1400;

    private final AtomicLongArray sums = new AtomicLongArray(2 * CLASSES);

    static int classOf(long sizeBytes) {
        return Math.min(Long.SIZE - Long.numberOfLeadingZeros(sizeBytes), CLASSES - 1);
    }

    /** Only the worker may call it. */
    void add(long sizeBytes) {
        int at = 2 * classOf(sizeBytes);
        sums.setRelease(at, sums.getPlain(at) + 1);
        sums.setRelease(at + 1, sums.getPlain(at + 1) + Math.max(1, Math.ceilDiv(sizeBytes, PACKET_BYTES)));
    }

    long requests(int sizeClass) {
        return sums.getAcquire(2 * sizeClass);
    }

    long cost(int sizeClass) {
        return sums.getAcquire(2 * sizeClass + 1);
    }
}
