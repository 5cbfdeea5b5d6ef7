package io.ramjet.client.cluster;

import io.ramjet.api.ErrorCode;
import io.ramjet.api.RamjetException;
import io.ramjet.spi.Clock;
import io.ramjet.spi.transport.Transport;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.random.RandomGenerator;

/**
 * What a client runs on.
 *
 * @param timeoutNs how long a call may take
 */
record Environment(Transport transport, Guests guests, Clock clock, RandomGenerator random, long timeoutNs) {
    private static final long MAX_CONNECT_NS = TimeUnit.SECONDS.toNanos(5);

    long nowNs() {
        return clock.monotonicNs();
    }

    /** How long a node may take to accept a connection and say who it is. */
    long connectNs() {
        return Math.min(timeoutNs, MAX_CONNECT_NS);
    }

    /** The end of a sentence about a call that has timed out. */
    String withinTimeout() {
        return " within " + TimeUnit.NANOSECONDS.toMillis(timeoutNs) + " ms";
    }

    /** Hands the loop a task from any thread. It returns false if the loop has stopped. */
    boolean execute(Runnable task) {
        try {
            transport.loop().execute(task);
            return true;
        } catch (RejectedExecutionException stopped) {
            return false;
        }
    }

    void schedule(Runnable task, long delayNs) {
        transport.loop().schedule(task, delayNs);
    }

    /** Tells the ending, on the loop, what became of a future. */
    <T> void when(CompletableFuture<T> future, Ending<T> ending) {
        var _ = future.whenComplete((result, failure) -> execute(() -> {
            Throwable cause = failure instanceof CompletionException wrapper ? wrapper.getCause() : failure;
            if (failure == null) {
                ending.succeed(result);
            } else {
                ending.fail(
                        cause instanceof RamjetException error
                                ? error
                                : new RamjetException(ErrorCode.UNAVAILABLE, String.valueOf(cause), cause));
            }
        }));
    }
}
