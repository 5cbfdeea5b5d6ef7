package io.ramjet.client;

import io.ramjet.api.AsyncTable;
import io.ramjet.api.Change;
import io.ramjet.api.ChangeResult;
import io.ramjet.api.StoredRecord;
import io.ramjet.rpc.ChangeLayout;
import io.ramjet.rpc.KeyLayout;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/** A table's calls, each with a future. */
record PipelinedTable(NativeClient client, String name) implements AsyncTable {
    @Override
    public CompletableFuture<Optional<StoredRecord>> read(byte[] key) {
        return client.callAsync(name, () -> KeyLayout.readRequest(key));
    }

    @Override
    public CompletableFuture<Long> write(byte[] key, byte[] value) {
        return client.callAsync(
                name, () -> ChangeLayout.changeRequest(Change.write(key, value)).map(ChangeResult::version));
    }

    @Override
    public CompletableFuture<Boolean> delete(byte[] key) {
        return client.callAsync(
                name, () -> ChangeLayout.changeRequest(Change.delete(key)).map(result -> result.version() != 0));
    }

    @Override
    public CompletableFuture<ChangeResult> apply(Change change) {
        return client.callAsync(name, () -> ChangeLayout.changeRequest(change));
    }

    @Override
    public CompletableFuture<Long> increment(byte[] key, long amount) {
        return client.callAsync(name, () -> KeyLayout.incrementRequest(key, amount));
    }

    @Override
    public CompletableFuture<List<Optional<StoredRecord>>> multiRead(List<byte[]> keys) {
        return client.callAsync(name, () -> KeyLayout.multiReadRequest(keys));
    }

    @Override
    public CompletableFuture<ChangeResult> multiWrite(List<Change> changes) {
        return client.callAsync(name, () -> ChangeLayout.multiWriteRequest(changes));
    }
}
