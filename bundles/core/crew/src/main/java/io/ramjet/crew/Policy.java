package io.ramjet.crew;

import io.ramjet.spi.dispatch.DispatchedBatch;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Decides which worker runs what. Workers are numbered from zero, and each calls with its own number only. */
public interface Policy {
    /** A policy never holds more batches than this, so a queue of this size cannot overflow. */
    int MAX_BATCHES = 1 << 14;

    /** Queues a batch. Any number of loops call it at once. */
    void submit(DispatchedBatch batch);

    /** What a free worker runs now. After null, the worker may sleep until its {@link Bell} rings. */
    @Nullable
    DispatchedBatch next(int worker);

    /** Runs what {@link #next} gave, and returns whether it has ended. If not, the policy has queued it again. */
    boolean run(int worker, DispatchedBatch batch);

    /** Does the policy's periodic work, on one thread, and returns the nanoseconds until that is next due. */
    default long tend() {
        return Long.MAX_VALUE;
    }

    /** Figures for people to read. Any thread may call it. */
    Map<String, Long> statistics();

    /** Tells a worker that something has been queued for it. Any thread may call it. */
    @FunctionalInterface
    interface Bell {
        void ring(int worker);
    }
}
