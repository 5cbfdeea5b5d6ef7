package io.ramjet.backup;

import io.ramjet.spi.dispatch.BackgroundWork;
import io.ramjet.spi.dispatch.Dispatch;
import java.util.concurrent.Executor;

/** The threads for work that blocks, as an argument, so that the simulator can do without them. */
public interface Workers extends AutoCloseable {
    /** Real daemon threads. */
    static Workers threads() {
        return new WorkerThreads();
    }

    /** Runs the work's slices on a thread of its own, until the result is closed. */
    Dispatch.Schedule dedicate(String name, BackgroundWork work);

    /** Runs tasks on up to this many threads. With one, they run in order. Callers bound how many wait. */
    Executor pool(String name, int threads);

    /** Drops the pools' tasks that wait, and returns when none runs. */
    @Override
    void close();
}
