package io.ramjet.spi.dispatch;

import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;

/** A running dispatch. Any thread may call it. */
public interface Dispatch extends AutoCloseable {
    /** Called on the loop that received a batch: where to run it, or null to run it there and then, in place. */
    @Nullable
    Executor route(int batchBytes);

    /** Runs the work's slices, one at a time, until the result is closed. */
    Schedule schedule(BackgroundWork work);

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
