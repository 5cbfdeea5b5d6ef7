package io.ramjet.pmem.table;

import io.ramjet.memory.Memory;
import io.ramjet.memory.Pages;
import java.lang.invoke.VarHandle;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * The region's mutable words as the pending transaction sees them: layers of changes over what is in place. Any thread
 * may {@link #load}; the rest needs the writers' lock.
 *
 * <p>The newest layer takes changes until it holds a logful. An older one waits for the committer to log it, put it in
 * place and retire it. Puts wait while the committer is behind; removals add layers instead.
 */
final class Words {
    private static final Layer[] NONE = {};
    private static final int LEAST_ENTRIES = 1 << 14;

    private final long base;
    private final int maxEntries;
    private final int usualEntries;
    private final Room room;
    // A reader may still probe a retired layer, so its memory stays mapped until the end.
    private final ArrayDeque<Long> idleMemory = new ArrayDeque<>();
    private volatile Layer[] layers = NONE;
    private @Nullable Layer open;
    private long era;
    private long stores;

    Words(long base, int maxEntries, long dramBytes, Room room) {
        this.base = base;
        this.maxEntries = maxEntries;
        this.room = room;
        // A layer takes 24 bytes an entry, and about a sixteenth of the memory.
        usualEntries = (int) Math.min(maxEntries, Math.max(LEAST_ENTRIES, Long.highestOneBit(dramBytes / 384)));
    }

    long load(long offset) {
        long hash = Layer.hash(offset);
        while (true) {
            Layer[] seen = layers;
            long address = 0;
            for (int i = seen.length - 1; i >= 0 && address == 0; i--) {
                address = seen[i].find(offset, hash);
            }
            long value = Memory.getLongAcquire(address == 0 ? base + offset : address);
            VarHandle.acquireFence();
            if (seen == layers) {
                return value;
            }
        }
    }

    /** Changes a word for which {@link #makeRoom} has been called. */
    void store(long offset, long value) {
        Objects.requireNonNull(open).put(offset, Layer.hash(offset), value);
        stores++;
    }

    /**
     * Sees to it that the next so many stores, at most {@link #maxEntries}, fall into one transaction, and with them
     * any number to the page table's checksum.
     */
    void makeRoom(int words) {
        if (open != null && open.room() > words) {
            return;
        }
        long memory = idleMemory.isEmpty() ? mapLayer() : idleMemory.pop();
        Layer added = new Layer(memory, Math.clamp(words + 1L, usualEntries, maxEntries), ++era);
        Layer[] more = Arrays.copyOf(layers, layers.length + 1);
        more[more.length - 1] = added;
        open = added;
        layers = more;
        room.ring();
    }

    /** Whether so many stores would leave at most one layer waiting. */
    boolean keepsUpWith(int words) {
        return layers.length + (open != null && open.room() > words ? 0 : 1) <= 2;
    }

    boolean hasWaitingLayer() {
        return layers.length > (open == null ? 0 : 1);
    }

    int maxEntries() {
        return maxEntries - 1;
    }

    /** The oldest first. */
    Layer[] layers() {
        return layers;
    }

    @Nullable
    Layer open() {
        return open;
    }

    /** Makes the newest layer wait too. */
    void seal() {
        open = null;
    }

    /** That of the newest layer. */
    long era() {
        return era;
    }

    long stores() {
        return stores;
    }

    /** Forgets the oldest layer, whose words are in place. */
    void retireOldest() {
        Layer oldest = layers[0];
        layers = Arrays.copyOfRange(layers, 1, layers.length);
        Pages.release(oldest.memory(), oldest.bytes());
        idleMemory.push(oldest.memory());
    }

    long dramBytes() {
        long bytes = 0;
        for (Layer layer : layers) {
            bytes += layer.bytes();
        }
        return bytes;
    }

    void close() {
        for (Layer layer : layers) {
            idleMemory.push(layer.memory());
        }
        layers = NONE;
        open = null;
        idleMemory.forEach(memory -> Pages.unmap(memory, Layer.bytesFor(maxEntries)));
        idleMemory.clear();
    }

    private long mapLayer() {
        long bytes = Layer.bytesFor(maxEntries);
        long memory = Pages.map(bytes);
        if (Layer.bytesFor(usualEntries) >= 4 * Pages.HUGE_PAGE_BYTES) {
            Pages.preferHuge(memory, bytes);
        } else {
            Pages.avoidHuge(memory, bytes);
        }
        return memory;
    }
}
