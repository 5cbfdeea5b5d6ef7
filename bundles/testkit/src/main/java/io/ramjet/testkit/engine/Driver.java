package io.ramjet.testkit.engine;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.ramjet.memory.Memory;
import io.ramjet.memory.NativeBuffer;
import io.ramjet.spi.Key;
import io.ramjet.spi.RecordView;
import io.ramjet.spi.RecordVisitor;
import io.ramjet.spi.engine.EngineSession;
import io.ramjet.spi.engine.EngineTable;
import io.ramjet.spi.engine.KeyHasher;
import io.ramjet.spi.engine.NotResident;
import io.ramjet.spi.engine.WriteBatch;
import io.ramjet.spi.engine.WriteResult;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.TimeUnit;
import java.util.function.LongConsumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Uses a session as the master does, for one thread. Each call enters and exits by itself, a write waits out {@code
 * RETRY}, and every value that is read is checked.
 */
public final class Driver implements AutoCloseable {
    private static final long PATIENCE_NS = TimeUnit.SECONDS.toNanos(30);

    private final EngineSession session;
    private final KeyHasher hasher;
    private final NativeBuffer buffer = new NativeBuffer();
    private final Values values = new Values();

    Driver(EngineSession session, KeyHasher hasher) {
        this.session = session;
        this.hasher = hasher;
    }

    public EngineSession session() {
        return session;
    }

    /** The name as a key, which holds until the next call that takes a name. */
    public Key key(Name name) {
        return bind(name, buffer.reserve(name.text().length() + 1));
    }

    /** Fails unless the view's value is the one that its version has under this name. */
    public Sample check(Name name, RecordView view) {
        return values.check(name, view);
    }

    public @Nullable Sample get(EngineTable table, Name name) {
        Key key = key(name);
        RecordView view = new RecordView();
        return read(() -> {
                    session.prefetch(table, new Key[] {key}, 1);
                    return session.get(table, key, view) ? Optional.of(check(name, view)) : Optional.<Sample>empty();
                })
                .orElse(null);
    }

    /** Exports a record if it is there, and gives {@code published} its key's hash. */
    public void export(EngineTable table, Name name, LongConsumer published, LongConsumer evictions) {
        Key key = key(name);
        read(() -> {
            RecordVisitor publisher = (shown, record) -> {
                check(name, record);
                published.accept(shown.hash());
            };
            session.export(table, key, new RecordView(), publisher, evictions);
            return name;
        });
    }

    /** Returns false if the engine is full. */
    public boolean tryPut(EngineTable table, Name name, Sample sample) {
        long address = buffer.reserve(name.text().length() + sample.length() + 1);
        Key key = bind(name, address);
        RecordView record = Values.write(address + key.length(), name, sample, new RecordView());
        return apply(() -> session.put(table, key, record));
    }

    public void put(EngineTable table, Name name, Sample sample) {
        if (!tryPut(table, name, sample)) {
            throw new AssertionError("the engine had no room for " + sample);
        }
    }

    public boolean remove(EngineTable table, Name name) {
        Key key = key(name);
        session.enter();
        try {
            return session.remove(table, key);
        } finally {
            session.exit();
        }
    }

    /** Returns false if the engine is full. */
    public boolean tryWrite(List<Change> changes) {
        long address = buffer.reserve(changes.stream().mapToInt(Driver::bytes).sum() + 1);
        Key[] keys = new Key[changes.size()];
        RecordView[] records = new RecordView[changes.size()];
        for (int i = 0; i < keys.length; i++) {
            Change change = changes.get(i);
            keys[i] = bind(change.name(), address);
            if (change.sample() != null) {
                records[i] = Values.write(address + keys[i].length(), change.name(), change.sample(), new RecordView());
            }
            address += bytes(change);
        }
        Batch batch = new Batch(changes, keys, records);
        return apply(() -> session.write(batch));
    }

    /** Takes one step of a scan, and returns where to go on. It fails on a key that is there already or misplaced. */
    public long scan(EngineTable table, int slot, long fromPrefix, int limit, Map<Name, Sample> into) {
        long[] highest = {-1};
        long next = read(() -> session.scan(table, slot, fromPrefix, limit, (key, record) -> {
            Name name = new Name(new String(Memory.toArray(key.address(), key.length()), ISO_8859_1), key.slot());
            long prefix = key.hash() >>> Integer.SIZE;
            require(key.slot() == slot, "a scan gave a key of another slot");
            require(key.hash() == hasher.hash(key.address(), key.length()), "a scan gave a wrong hash");
            require(prefix >= fromPrefix, "a scan went back");
            require(into.put(name, check(name, record)) == null, "a scan gave a key twice");
            highest[0] = Math.max(highest[0], prefix);
        }));
        require(next > fromPrefix && next <= EngineSession.END_OF_SLOT, "a scan did not advance within the slot");
        require(next > highest[0], "a scan gave a key beyond its end");
        return next;
    }

    public Map<Name, Sample> scanSlot(EngineTable table, int slot, int limit) {
        Map<Name, Sample> found = new HashMap<>();
        long prefix = 0;
        while (prefix != EngineSession.END_OF_SLOT) {
            prefix = scan(table, slot, prefix, limit, found);
        }
        return found;
    }

    @Override
    public void close() {
        session.close();
        buffer.close();
    }

    private Key bind(Name name, long address) {
        byte[] bytes = name.text().getBytes(ISO_8859_1);
        Memory.copy(bytes, 0, address, bytes.length);
        Key key = new Key();
        key.set(address, bytes.length, name.slot(), hasher.hash(address, bytes.length));
        return key;
    }

    private <T> T read(Supplier<T> attempt) {
        long startNs = System.nanoTime();
        while (true) {
            CompletionStage<?> wait;
            session.enter();
            try {
                return attempt.get();
            } catch (NotResident e) {
                wait = e.whenRead();
            } finally {
                session.exit();
            }
            await(wait, startNs);
        }
    }

    private static void await(CompletionStage<?> wait, long startNs) {
        long leftNs = PATIENCE_NS - (System.nanoTime() - startNs);
        require(leftNs > 0, "a call was told to wait for 30 seconds");
        wait.toCompletableFuture()
                .copy()
                .orTimeout(leftNs, TimeUnit.NANOSECONDS)
                .join();
    }

    private boolean apply(Supplier<WriteResult> write) {
        long startNs = System.nanoTime();
        while (true) {
            CompletionStage<?> room;
            session.enter();
            try {
                WriteResult result = write.get();
                if (result != WriteResult.RETRY) {
                    return result == WriteResult.APPLIED;
                }
                room = session.room();
            } finally {
                session.exit();
            }
            await(room, startNs);
        }
    }

    private static int bytes(Change change) {
        return change.name().text().length()
                + (change.sample() == null ? 0 : change.sample().length());
    }

    private static void require(boolean condition, String complaint) {
        if (!condition) {
            throw new AssertionError(complaint);
        }
    }

    private record Batch(List<Change> changes, Key[] keys, RecordView[] records) implements WriteBatch {
        @Override
        public int size() {
            return keys.length;
        }

        @Override
        public EngineTable table(int index) {
            return changes.get(index).table();
        }

        @Override
        public Key key(int index) {
            return keys[index];
        }

        @Override
        public @Nullable RecordView record(int index) {
            return records[index];
        }
    }
}
