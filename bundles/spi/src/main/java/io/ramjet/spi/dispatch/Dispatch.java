package io.ramjet.spi.dispatch;

import java.util.Map;

/** A running dispatch. Any thread may call it. */
public interface Dispatch extends AutoCloseable {
    /** Whether it wants batches. If not, each runs where it lies, on the loop that received it. */
    default boolean handsOff() {
        return false;
    }

    /**
     * Takes a batch from the loop that received it, and sees that it runs to its end. It never blocks.
     *
     * @return false if the dispatch is full or closed, so that the loop runs the batch itself
     */
    default boolean offer(DispatchedBatch batch) {
        return false;
    }

    /** Runs the work's slices, one at a time, until the result is closed. */
    Schedule schedule(BackgroundWork work);

    /** Figures for people to read, by lower-case names such as {@code handovers}. */
    default Map<String, Long> statistics() {
        return Map.of();
    }

    /** Returns when every batch that it took has ended, and its threads have too. */
    @Override
    void close();

    /** Background work that is under way. */
    interface Schedule extends AutoCloseable {
        /** Runs the next slice without waiting for its delay. */
        void wake();

        /** Returns when no slice runs, and none will. */
        @Override
        void close();
    }
}
