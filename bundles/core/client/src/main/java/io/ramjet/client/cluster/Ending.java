package io.ramjet.client.cluster;

import io.ramjet.api.RamjetException;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;

/** Hears how a call ends, once: on the loop, unless the client is closed. It must neither block nor throw. */
public interface Ending<T> {
    void succeed(T result);

    void fail(RamjetException error);

    /** An ending that completes the future. */
    static <T> Ending<T> of(CompletableFuture<T> future) {
        return of(future::complete, future::completeExceptionally);
    }

    static <T> Ending<T> of(Consumer<T> onResult, Consumer<RamjetException> onError) {
        return new Ending<>() {
            @Override
            public void succeed(T result) {
                onResult.accept(result);
            }

            @Override
            public void fail(RamjetException error) {
                onError.accept(error);
            }
        };
    }
}
