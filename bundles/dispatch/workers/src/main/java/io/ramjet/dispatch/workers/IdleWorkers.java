package io.ramjet.dispatch.workers;

import java.util.concurrent.atomic.AtomicLongArray;

/** The workers that have nothing to do, one bit each. Any thread may call it. */
final class IdleWorkers {
    static final int NONE = -1;

    private final AtomicLongArray words;

    IdleWorkers(int workers) {
        words = new AtomicLongArray(Math.ceilDiv(workers, Long.SIZE));
    }

    /** Adds a worker that is not there. */
    void add(int worker) {
        words.getAndAdd(worker / Long.SIZE, 1L << worker);
    }

    /** Takes the lowest, so that a light load stays on a few warm workers and the others sleep. */
    int claim() {
        for (int index = 0; index < words.length(); index++) {
            for (long word = words.get(index); word != 0; word = words.get(index)) {
                if (words.compareAndSet(index, word, word & (word - 1))) {
                    return index * Long.SIZE + Long.numberOfTrailingZeros(word);
                }
            }
        }
        return NONE;
    }
}
