package io.ramjet.engine.log;

import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/** How other threads get the cleaner's attention. */
final class Bell {
    private final AtomicLong removals = new AtomicLong();
    private volatile @Nullable Thread listener;
    private volatile boolean changed;

    void listen(Thread thread) {
        listener = thread;
    }

    void ring() {
        LockSupport.unpark(listener);
    }

    /** Says that data has changed. Only the first call after each {@link #takeChanged} rings. */
    void noteChanges(long removedKeys) {
        if (removedKeys != 0) {
            removals.addAndGet(removedKeys);
        }
        if (!changed) {
            changed = true;
            ring();
        }
    }

    boolean hasChanged() {
        return changed;
    }

    boolean takeChanged() {
        boolean result = changed;
        if (result) {
            changed = false;
        }
        return result;
    }

    /** The keys ever removed one by one, which is what leaves index pages too large. */
    long removals() {
        return removals.get();
    }
}
