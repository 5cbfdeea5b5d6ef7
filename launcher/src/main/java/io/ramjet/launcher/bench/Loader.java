package io.ramjet.launcher.bench;

import io.ramjet.api.AsyncTable;
import io.ramjet.api.RamjetException;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/** The load phase: writes every record once, and stops at the first error. */
final class Loader {
    private Loader() {}

    static void load(AsyncTable table, Operations operations, int records) {
        AtomicReference<@Nullable Throwable> failure = new AtomicReference<>();
        Semaphore ended = new Semaphore(0);
        int started = 0;
        for (; started < records && failure.get() == null; started++) {
            var _ = operations.insert(table, started).whenComplete((version, error) -> {
                if (error != null) {
                    failure.compareAndSet(null, error);
                }
                ended.release();
            });
        }
        ended.acquireUninterruptibly(started);
        if (failure.get() instanceof RamjetException error) {
            throw new RamjetException(error.code(), "the load phase failed: " + error.getMessage(), error);
        }
    }
}
