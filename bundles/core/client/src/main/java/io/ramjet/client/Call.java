package io.ramjet.client;

import io.ramjet.api.ErrorCode;
import io.ramjet.api.RamjetException;
import io.ramjet.rpc.BodyReader;
import io.ramjet.rpc.Request;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import org.jspecify.annotations.Nullable;

/** A request on its way. The loop ends it, exactly once. */
final class Call<T> {
    private final @Nullable String table;
    private final Request<T> request;
    private final long deadlineNs;
    private final Window.Place place;
    private final @Nullable Completions completions;
    private final CompletableFuture<T> future = new CompletableFuture<>();
    private @Nullable T result;
    private @Nullable RamjetException failure;

    /**
     * Makes a call.
     *
     * @param table whose id goes into the frame, if any
     * @param completions who completes the future if the application has it; the loop does if it is null
     */
    Call(
            @Nullable String table,
            Request<T> request,
            long deadlineNs,
            Window.Place place,
            @Nullable Completions completions) {
        this.table = table;
        this.request = request;
        this.deadlineNs = deadlineNs;
        this.place = place;
        this.completions = completions;
    }

    @Nullable
    String table() {
        return table;
    }

    byte[] frame() {
        return request.frame();
    }

    boolean isOverdue(long nowNs) {
        return nowNs - deadlineNs >= 0;
    }

    CompletableFuture<T> future() {
        return future;
    }

    /** Ends the call with its reply's body. */
    void answer(BodyReader body) {
        try {
            result = request.result().apply(body);
        } catch (RuntimeException | OutOfMemoryError e) {
            fail(unanswered("the reply could not be read (" + e + ")"));
            return;
        }
        end();
    }

    /** Ends the call with an error. A call that only reads has no outcome to be unsure of. */
    void fail(RamjetException error) {
        boolean harmless =
                error.code() == ErrorCode.OUTCOME_UNKNOWN && !request.opcode().mutates();
        failure = harmless ? new RamjetException(ErrorCode.UNAVAILABLE, error.getMessage()) : error;
        end();
    }

    /** The error of a call that was sent, and whose answer will not be seen. */
    RamjetException unanswered(String cause) {
        return request.opcode().mutates()
                ? new RamjetException(ErrorCode.OUTCOME_UNKNOWN, cause + "; the call may or may not have been applied")
                : new RamjetException(ErrorCode.UNAVAILABLE, cause + "; try again");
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
            throw unanswered("the thread was interrupted while it waited for the node");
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
