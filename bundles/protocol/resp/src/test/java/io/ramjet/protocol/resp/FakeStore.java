package io.ramjet.protocol.resp;

import io.ramjet.api.ErrorCode;
import io.ramjet.api.RamjetException;
import io.ramjet.protocol.resp.wire.Ascii;
import io.ramjet.spi.Key;
import io.ramjet.spi.RecordView;
import io.ramjet.spi.RecordVisitor;
import io.ramjet.spi.store.CallStart;
import io.ramjet.spi.store.Catalog;
import io.ramjet.spi.store.KeySet;
import io.ramjet.spi.store.Operation;
import io.ramjet.spi.store.OperationContext;
import io.ramjet.spi.store.Outcome;
import io.ramjet.spi.store.ReplyGate;
import io.ramjet.spi.store.Store;
import io.ramjet.spi.store.StoreSession;
import io.ramjet.spi.store.Table;
import java.lang.reflect.Proxy;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.function.Supplier;

/** One table on the heap, whose next calls can be made to fail. */
class FakeStore implements StoreSession {
    final TreeMap<String, RecordView> records = new TreeMap<>();
    final Deque<Outcome> obstacles = new ArrayDeque<>();
    final CompletableFuture<Void> pending = new CompletableFuture<>();
    final List<Integer> prefetches = new ArrayList<>();
    long tableId = 1;

    private final List<Text> texts = new ArrayList<>();
    private long cursor;

    /** An object whose methods all give the one answer. */
    static <T> T answering(Class<T> type, Supplier<?> answer) {
        return type.cast(
                Proxy.newProxyInstance(type.getClassLoader(), new Class<?>[] {type}, (_, _, _) -> answer.get()));
    }

    Store store() {
        Table table = answering(Table.class, () -> tableId);
        Catalog catalog = answering(Catalog.class, () -> table);
        return answering(Store.class, () -> catalog);
    }

    RecordView add(String key, String value) {
        Text text = Text.of(value);
        texts.add(text);
        records.put(key, new RecordView().reset(text.address(), text.length()));
        return records.get(key);
    }

    @Override
    public void bind(Key key, long address, int length) {
        key.set(address, length, 0, 0);
    }

    @Override
    public void prefetch(Table table, Key[] keys, int count) {
        prefetches.add(count);
    }

    @Override
    public Outcome get(Table table, Key key, RecordView into) {
        if (!obstacles.isEmpty()) {
            return obstacles.remove();
        }
        return read(Ascii.text(key.address(), key.length()), into) ? Outcome.DONE : Outcome.ABSENT;
    }

    @Override
    public Outcome put(Table table, Key key, RecordView record) {
        if (!obstacles.isEmpty()) {
            return obstacles.remove();
        }
        add(Ascii.text(key.address(), key.length()), Ascii.text(record.valueAddress(), record.valueLength()));
        return Outcome.DONE;
    }

    /** Meets an obstacle only after the operation has run, as a commit does. */
    @Override
    public Outcome execute(Operation operation) {
        List<String> keys = new ArrayList<>();
        operation.declare(new KeySet() {
            @Override
            public void add(Table table, Key key) {
                add(table, key.address(), key.length());
            }

            @Override
            public void add(Table table, long address, int length) {
                keys.add(Ascii.text(address, length));
            }
        });
        Map<String, String> staged = new HashMap<>();
        Class<?>[] context = {OperationContext.class};
        operation.run((OperationContext) Proxy.newProxyInstance(
                context[0].getClassLoader(), context, (_, method, args) -> switch (method.getName()) {
                    case "read" -> read(keys.get((int) args[0]), (RecordView) args[1]);
                    case "scratch" -> {
                        texts.add(Text.of(" ".repeat((int) args[0])));
                        yield texts.getLast().address();
                    }
                    case "write" -> {
                        RecordView record = (RecordView) args[1];
                        staged.put(keys.get((int) args[0]), Ascii.text(record.valueAddress(), record.valueLength()));
                        yield 1L;
                    }
                    default -> throw new UnsupportedOperationException(method.getName());
                }));
        if (!obstacles.isEmpty()) {
            return obstacles.remove();
        }
        staged.forEach(this::add);
        return Outcome.DONE;
    }

    @Override
    public Outcome scan(Table table, long from, int limit, RecordVisitor visitor) {
        records.entrySet().stream().skip(from).limit(limit).forEach(entry -> {
            try (Text text = Text.of(entry.getKey())) {
                Key key = new Key();
                bind(key, text.address(), text.length());
                visitor.visit(key, entry.getValue());
            }
        });
        cursor = from + limit < records.size() ? from + limit : SCAN_START;
        return Outcome.DONE;
    }

    @Override
    public long cursor() {
        return cursor;
    }

    @Override
    public Outcome count(Table table, int firstSlot, int lastSlot) {
        return Outcome.DONE;
    }

    @Override
    public long counted() {
        return records.size();
    }

    @Override
    public Outcome checkRoute(Table table, int slot, long mapVersion) {
        throw new UnsupportedOperationException();
    }

    @Override
    public CallStart beginCall(Table table, int slot, long clientId, long callId, long acknowledged, RecordView saved) {
        throw new UnsupportedOperationException();
    }

    @Override
    public void endCall(long resultAddress, int resultLength) {
        throw new UnsupportedOperationException();
    }

    @Override
    public void abandonCall() {
        throw new UnsupportedOperationException();
    }

    @Override
    public void acknowledge(long clientId, long acknowledged) {
        throw new UnsupportedOperationException();
    }

    @Override
    public CompletionStage<?> pending() {
        return pending;
    }

    @Override
    public RamjetException refusal() {
        return new RamjetException(ErrorCode.OUT_OF_MEMORY, "it is\nfull");
    }

    @Override
    public void begin() {}

    @Override
    public long end() {
        return ReplyGate.NO_WAIT;
    }

    @Override
    public long nowMs() {
        return 1_000_000;
    }

    @Override
    public void close() {
        texts.forEach(Text::close);
    }

    private boolean read(String key, RecordView into) {
        RecordView found = records.get(key);
        if (found != null) {
            into.set(found);
        }
        return found != null;
    }
}
