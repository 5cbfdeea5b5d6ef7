package io.ramjet.client;

import io.ramjet.api.AsyncTable;
import io.ramjet.api.Change;
import io.ramjet.api.ChangeResult;
import io.ramjet.api.ScanOptions;
import io.ramjet.api.StoredRecord;
import io.ramjet.api.Table;
import io.ramjet.rpc.ChangeLayout;
import io.ramjet.rpc.KeyLayout;
import io.ramjet.rpc.ScanLayout;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.Spliterator;
import java.util.Spliterators;
import java.util.stream.Stream;
import java.util.stream.StreamSupport;

/** A table's calls, each waited for. */
record BlockingTable(NativeClient client, String name) implements Table {
    @Override
    public AsyncTable async() {
        return new PipelinedTable(client, name);
    }

    @Override
    public Optional<StoredRecord> read(byte[] key) {
        StoredRecord mapped = client.readMapped(name, key);
        return mapped != null ? Optional.of(mapped) : client.call(name, KeyLayout.readRequest(key));
    }

    @Override
    public long write(byte[] key, byte[] value) {
        return apply(Change.write(key, value)).version();
    }

    @Override
    public boolean delete(byte[] key) {
        return apply(Change.delete(key)).version() != 0;
    }

    @Override
    public ChangeResult apply(Change change) {
        return client.call(name, ChangeLayout.changeRequest(change));
    }

    @Override
    public long increment(byte[] key, long amount) {
        return client.call(name, KeyLayout.incrementRequest(key, amount));
    }

    @Override
    public List<Optional<StoredRecord>> multiRead(List<byte[]> keys) {
        return client.call(name, KeyLayout.multiReadRequest(keys));
    }

    @Override
    public ChangeResult multiWrite(List<Change> changes) {
        return client.call(name, ChangeLayout.multiWriteRequest(changes));
    }

    @Override
    public Stream<StoredRecord> scan(ScanOptions options) {
        Iterator<StoredRecord> records =
                new PrefetchingScan(cursor -> client.start(name, ScanLayout.request(options, cursor)), this::read);
        return StreamSupport.stream(Spliterators.spliteratorUnknownSize(records, Spliterator.NONNULL), false);
    }
}
