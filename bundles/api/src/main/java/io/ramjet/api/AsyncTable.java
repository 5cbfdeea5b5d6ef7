package io.ramjet.api;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.osgi.annotation.versioning.ProviderType;

/**
 * The calls of {@link Table}, which return as soon as they are in the client's {@linkplain ClientOptions#window
 * window}. One thread's calls on one key take effect in the order in which it made them. Arrays are copied before a
 * call returns. Every failure comes through the future, and cancelling one does not take the call back.
 *
 * <p>Callbacks run on threads of the client that do no networking. They may make calls, block, and wait for other
 * futures; they may run out of order, and several at a time.
 */
@ProviderType
public interface AsyncTable {
    CompletableFuture<Optional<StoredRecord>> read(byte[] key);

    default CompletableFuture<Optional<StoredRecord>> read(String key) {
        return read(key.getBytes(UTF_8));
    }

    CompletableFuture<Long> write(byte[] key, byte[] value);

    default CompletableFuture<Long> write(String key, String value) {
        return write(key.getBytes(UTF_8), value.getBytes(UTF_8));
    }

    CompletableFuture<Boolean> delete(byte[] key);

    default CompletableFuture<Boolean> delete(String key) {
        return delete(key.getBytes(UTF_8));
    }

    CompletableFuture<ChangeResult> apply(Change change);

    CompletableFuture<Long> increment(byte[] key, long amount);

    default CompletableFuture<Long> increment(String key, long amount) {
        return increment(key.getBytes(UTF_8), amount);
    }

    CompletableFuture<List<Optional<StoredRecord>>> multiRead(List<byte[]> keys);

    default CompletableFuture<List<Optional<StoredRecord>>> multiRead(String... keys) {
        return multiRead(Arrays.stream(keys).map(key -> key.getBytes(UTF_8)).toList());
    }

    CompletableFuture<ChangeResult> multiWrite(List<Change> changes);
}
