package io.ramjet.frontend;

import java.util.concurrent.atomic.AtomicLong;

/** A number that one thread changes, at the cost of a plain store, and that any thread may read. */
final class Tally {
    private final AtomicLong value = new AtomicLong();

    void add(long amount) {
        value.setRelease(value.getPlain() + amount);
    }

    long get() {
        return value.getAcquire();
    }
}
