package io.ramjet.master.table;

import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * A table's per-slot state: named cells on the heap, outside any engine, so that no engine can evict them. A slot's
 * cells are touched only under its lock.
 */
public final class Cells {
    /** The state whose cells are intent locks: named by the locked key, and holding its owner. */
    public static final int INTENTS = 1;
    /** What the cells of all tables may take together. */
    public static final long MAX_NODE_BYTES = 64 << 20;
    /** What a cell is charged beside its name and value. */
    public static final int OVERHEAD_BYTES = 160;

    private final AtomicLong nodeBytes;
    private final AtomicLong tableBytes = new AtomicLong();
    private final Map<Integer, Slot> slots = new ConcurrentHashMap<>();
    private final AtomicInteger intents = new AtomicInteger();

    Cells(AtomicLong nodeBytes) {
        this.nodeBytes = nodeBytes;
    }

    /** Whether any key of the slot may be under an intent lock. It needs no lock. */
    public boolean hasIntents(int slot) {
        if (intents.get() == 0) {
            return false;
        }
        Slot cells = slots.get(slot);
        return cells != null && cells.intents.get() > 0;
    }

    public boolean hasRoomFor(long bytes) {
        return nodeBytes.get() + bytes <= MAX_NODE_BYTES;
    }

    public byte @Nullable [] get(int slot, int state, byte[] name) {
        Slot cells = slots.get(slot);
        return cells == null ? null : cells.values.get(new Name(state, name));
    }

    /** Sets a cell, or removes it if the value is null. */
    public void set(int slot, int state, byte[] name, byte @Nullable [] value) {
        Slot cells = slots.computeIfAbsent(slot, unused -> new Slot());
        Name key = new Name(state, name);
        byte[] old = value == null ? cells.values.remove(key) : cells.values.put(key, value);
        long growth = cost(name, value) - cost(name, old);
        nodeBytes.addAndGet(growth);
        tableBytes.addAndGet(growth);
        if (state == INTENTS) {
            int more = (value == null ? 0 : 1) - (old == null ? 0 : 1);
            cells.intents.addAndGet(more);
            intents.addAndGet(more);
            if (more < 0) {
                CompletableFuture<Void> released = cells.intentReleased;
                cells.intentReleased = new CompletableFuture<>();
                released.complete(null);
            }
        }
        if (cells.values.isEmpty()) {
            slots.remove(slot);
        }
    }

    /** Completes when an intent lock of the slot, which has one, is next released. */
    public CompletionStage<?> intentReleased(int slot) {
        return Objects.requireNonNull(slots.get(slot)).intentReleased;
    }

    /** A copy of the slot's cells. */
    public Map<Name, byte[]> of(int slot) {
        Slot cells = tableBytes.get() == 0 ? null : slots.get(slot);
        return cells == null ? Map.of() : Map.copyOf(cells.values);
    }

    long bytes() {
        return tableBytes.get();
    }

    void drop(int firstSlot, int lastSlot) {
        for (int slot = firstSlot; slot <= lastSlot; slot++) {
            for (Name name : of(slot).keySet()) {
                set(slot, name.state(), name.bytes(), null);
            }
        }
    }

    private static long cost(byte[] name, byte @Nullable [] value) {
        return value == null ? 0 : (long) OVERHEAD_BYTES + name.length + value.length;
    }

    /** A cell's name within its slot. */
    public record Name(int state, byte[] bytes) {
        @Override
        public boolean equals(@Nullable Object other) {
            return other instanceof Name name && state == name.state && Arrays.equals(bytes, name.bytes);
        }

        @Override
        public int hashCode() {
            return 31 * Arrays.hashCode(bytes) + state;
        }
    }

    private static final class Slot {
        final Map<Name, byte[]> values = new HashMap<>();
        final AtomicInteger intents = new AtomicInteger();
        CompletableFuture<Void> intentReleased = new CompletableFuture<>();
    }
}
