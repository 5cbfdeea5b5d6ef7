package io.ramjet.memory;

import java.util.Objects;

/** A growing run of off-heap bytes for one thread. Growth moves it, so keep offsets rather than addresses. */
public final class NativeBuffer implements AutoCloseable {
    private static final int MIN_CAPACITY_BYTES = 256;
    private static final int MAX_CAPACITY_BYTES = 1 << 30;
    // From this size on the buffer is mapped, because malloc may keep a freed block instead of handing it back.
    private static final int MAPPED_BYTES = 256 << 10;

    private long address;
    private int capacity;
    private int size;

    /** Where the bytes start; zero while nothing is allocated. */
    public long address() {
        return address;
    }

    public int size() {
        return size;
    }

    public int capacity() {
        return capacity;
    }

    /** Makes room for more bytes, up to 1 GiB in all, and returns where they go. {@link #advance} then counts them. */
    public long reserve(int bytes) {
        if (bytes > capacity - size) {
            grow((long) size + bytes);
        }
        return address + size;
    }

    public void advance(int bytes) {
        size += bytes;
    }

    public void append(long from, int length) {
        Memory.copy(from, reserve(length), length);
        size += length;
    }

    public void append(byte[] bytes) {
        Memory.copy(bytes, 0, reserve(bytes.length), bytes.length);
        size += bytes.length;
    }

    /** Keeps the first bytes only. */
    public void truncate(int newSize) {
        size = Objects.checkIndex(newSize, size + 1);
    }

    /** Drops the first bytes and moves the rest to the front. */
    public void discard(int bytes) {
        size -= Objects.checkIndex(bytes, size + 1);
        Memory.copy(address + bytes, address, size);
    }

    /** Empties the buffer, and frees it if it has grown past the given capacity. */
    public void reset(int keptCapacityBytes) {
        size = 0;
        if (capacity > keptCapacityBytes) {
            close();
        }
    }

    /** Frees the memory. The buffer is then empty, and may be used again. */
    @Override
    public void close() {
        free();
        address = 0;
        capacity = 0;
        size = 0;
    }

    private void grow(long neededBytes) {
        if (neededBytes > MAX_CAPACITY_BYTES) {
            throw new IllegalStateException("a buffer holds at most 1 GiB, not " + neededBytes + " bytes");
        }
        int grown = Math.clamp(Math.max(neededBytes, 2L * capacity), MIN_CAPACITY_BYTES, MAX_CAPACITY_BYTES);
        long moved = grown >= MAPPED_BYTES ? Pages.map(grown) : Pages.allocate(grown);
        Memory.copy(address, moved, size);
        free();
        address = moved;
        capacity = grown;
    }

    private void free() {
        if (capacity >= MAPPED_BYTES) {
            Pages.unmap(address, capacity);
        } else if (capacity > 0) {
            Pages.free(address);
        }
    }
}
