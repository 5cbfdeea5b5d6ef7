package io.ramjet.peer;

import io.ramjet.api.ErrorCode;
import io.ramjet.api.RamjetException;
import io.ramjet.coordinator.DurableFiles;
import io.ramjet.spi.Clock;
import io.ramjet.spi.transport.Loop;
import java.io.UncheckedIOException;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;
import java.util.function.Consumer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A loop and its clock, as the things that run on it use them. Nothing runs once the loop has stopped. */
public final class Agenda implements Executor {
    private static final Logger LOG = LoggerFactory.getLogger(Agenda.class);

    private final Loop loop;
    private final Clock clock;

    public Agenda(Loop loop, Clock clock) {
        this.loop = loop;
        this.clock = clock;
    }

    public long nowNs() {
        return clock.monotonicNs();
    }

    /** Runs the task on the loop, soon. Any thread may call it. */
    @Override
    public void execute(Runnable task) {
        try {
            loop.execute(task);
        } catch (RejectedExecutionException e) {
            LOG.debug("A task came after the node had stopped", e);
        }
    }

    public void after(long delayNs, Runnable task) {
        try {
            loop.schedule(task, delayNs);
        } catch (RejectedExecutionException e) {
            LOG.debug("A timer was set after the node had stopped", e);
        }
    }

    public void every(long intervalNs, Runnable task) {
        after(intervalNs, () -> {
            every(intervalNs, task);
            task.run();
        });
    }

    /** Goes on with a result on the loop, and never from inside this call. A failure that nobody foresaw is logged. */
    public <T> void when(CompletableFuture<T> future, Consumer<T> onValue, Consumer<RamjetException> onFailure) {
        var _ = future.whenComplete((value, failure) -> execute(() -> {
            if (failure == null) {
                onValue.accept(value);
            } else {
                onFailure.accept(explain(failure));
            }
        }));
    }

    private static RamjetException explain(Throwable failure) {
        Throwable cause = failure instanceof CompletionException ? Objects.requireNonNull(failure.getCause()) : failure;
        return switch (cause) {
            case RamjetException known -> known;
            case UncheckedIOException disk ->
                new RamjetException(ErrorCode.JOURNAL_UNAVAILABLE, DurableFiles.reason(disk), disk);
            default -> {
                LOG.error("Internal error", cause);
                yield new RamjetException(ErrorCode.OUTCOME_UNKNOWN, "internal error: " + cause, cause);
            }
        };
    }
}
