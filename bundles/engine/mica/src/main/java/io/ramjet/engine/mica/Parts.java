package io.ramjet.engine.mica;

import io.ramjet.spi.Partitions;
import io.ramjet.spi.engine.EngineContext;
import io.ramjet.spi.engine.KeyHasher;
import java.util.Arrays;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicReferenceArray;
import org.jspecify.annotations.Nullable;

/** What the sessions and tables of one engine share. */
final class Parts {
    final MicaOptions options;
    final KeyHasher hasher;
    final Geometry geometry;
    final Arena arena;
    final Blobs blobs;
    final Buckets buckets;
    final Account account;
    final Heap[] heaps;
    /** One for each partition of a cache, and none in a store. */
    final CircularLog[] logs;

    final Partition[] partitions;

    private final AtomicReferenceArray<@Nullable MicaTable> tables = new AtomicReferenceArray<>(Segments.MAX_TABLES);

    Parts(MicaOptions options, EngineContext context) {
        this.options = options;
        hasher = context.hasher();
        long ownLimitBytes = options.memoryBytes() == 0 ? Long.MAX_VALUE : options.memoryBytes();
        geometry = Geometry.of(Math.min(ownLimitBytes, context.memory().limitBytes()), context.threads());
        arena = new Arena(geometry, context.memory());
        blobs = new Blobs(arena, geometry);
        buckets = new Buckets(arena);
        int count = geometry.partitions();
        account = new Account(count, options.isCache() ? Long.MAX_VALUE : geometry.liveLimitBytes());
        heaps = new Heap[count];
        logs = new CircularLog[options.isCache() ? count : 0];
        partitions = new Partition[count];
        Arrays.setAll(heaps, i -> new Heap(arena, i, geometry.chunkBytes()));
        Arrays.setAll(logs, _ -> new CircularLog(arena, geometry.chunkBytes()));
        Arrays.setAll(
                partitions, i -> new Partition(this, i, new Fits(arena, heaps, i), options.isCache() ? logs[i] : null));
    }

    boolean isVersioned() {
        return options.access() == MicaOptions.Access.CONCURRENT_READ;
    }

    /** What a use of a record sets in its entry. */
    long useFlag() {
        return options.isCache() && options.eviction() == MicaOptions.Eviction.LRU ? Buckets.USED : 0;
    }

    int partitionNumber(int slot) {
        return Partitions.of(slot, partitions.length);
    }

    Partition partition(int slot) {
        return partitions[partitionNumber(slot)];
    }

    MicaTable table(int number) {
        return Objects.requireNonNull(tables.get(number), "a live record has no table");
    }

    synchronized MicaTable addTable() {
        for (int number = 0; number < tables.length(); number++) {
            if (tables.get(number) == null) {
                MicaTable table = new MicaTable(this, number);
                tables.set(number, table);
                return table;
            }
        }
        throw new IllegalStateException("the engine holds at most " + tables.length() + " tables");
    }

    void removeTable(int number) {
        tables.set(number, null);
    }
}
