package io.ramjet.client;

import io.ramjet.api.ErrorCode;
import io.ramjet.api.RamjetException;
import io.ramjet.client.cluster.Ending;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import org.jspecify.annotations.Nullable;

/** A call as the application has it: a place in the window, and a future. */
final class UserCall<T> implements Ending<T> {
    private final boolean mutates;
    private final Window.Place place;
    private final @Nullable Completions completions;
    private final CompletableFuture<T> future = new CompletableFuture<>();

    private @Nullable T result;
    private @Nullable RamjetException failure;

    /**
     * Makes a call.
     *
     * @param completions who completes the future if the application has it; the loop does if it is null
     */
    UserCall(boolean mutates, Window.Place place, @Nullable Completions completions) {
        this.mutates = mutates;
        this.place = place;
        this.completions = completions;
    }

    CompletableFuture<T> future() {
        return future;
    }

    @Override
    public void succeed(T value) {
        result = value;
        end();
    }

    @Override
    public void fail(RamjetException error) {
        failure = error;
        end();
    }

    /** Completes the future, and so runs its callbacks. */
    void complete() {
        place.completed();
        if (failure != null) {
            future.completeExceptionally(failure);
        } else {
            future.complete(Objects.requireNonNull(result));
        }
    }

    /** Waits for the result. An error is thrown anew, so that its stack trace is the caller's. */
    T await() {
        try {
            return future.get();
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            String cause = "the thread was interrupted while it waited for the node";
            throw mutates
                    ? new RamjetException(
                            ErrorCode.OUTCOME_UNKNOWN, cause + "; the call may or may not have been applied")
                    : new RamjetException(ErrorCode.UNAVAILABLE, cause + "; try again");
        } catch (ExecutionException e) {
            RamjetException error = Objects.requireNonNull(failure);
            throw new RamjetException(error.code(), error.getMessage(), error.getCause());
        }
    }

    private void end() {
        place.answered();
        if (completions == null) {
            complete();
        } else {
            completions.add(this);
        }
    }
}
