package io.ramjet.transport.dpdk;

import static java.lang.foreign.ValueLayout.JAVA_LONG;

import io.ramjet.dpdk.Mempool;
import io.ramjet.dpdk.Port;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;

/** A bounded list of buffers, in memory that DPDK can read. Whatever calls DPDK needs the port's lock. */
final class Mbufs {
    private final MemorySegment array;
    private final int capacity;
    private int size;

    Mbufs(int capacity) {
        this.capacity = capacity;
        array = Arena.ofAuto().allocate(JAVA_LONG, capacity);
    }

    int size() {
        return size;
    }

    boolean isEmpty() {
        return size == 0;
    }

    boolean isFull() {
        return size == capacity;
    }

    long get(int index) {
        return array.getAtIndex(JAVA_LONG, index);
    }

    void add(long mbuf) {
        array.setAtIndex(JAVA_LONG, size, mbuf);
        size++;
    }

    long removeLast() {
        return get(--size);
    }

    /** Forgets the buffers, which have gone elsewhere. */
    void clear() {
        size = 0;
    }

    /** Adds so many new buffers, or none. */
    boolean take(Mempool pool, int count) {
        boolean taken = count <= capacity - size && pool.take(address(size), count);
        size += taken ? count : 0;
        return taken;
    }

    /** Frees all but the first so many. */
    void freeBeyond(Mempool pool, int kept) {
        if (size > kept) {
            pool.free(address(kept), size - kept);
            size = kept;
        }
    }

    /** Adds a burst from the port, if there is room for one. */
    void receive(Port port) {
        if (capacity - size >= Port.BURST) {
            size += port.receive(address(size));
        }
    }

    /** Gives the port as many as it takes, oldest first, and returns how many. */
    int transmit(Port port) {
        int sent = 0;
        int burst;
        do {
            burst = port.transmit(address(sent), size - sent);
            sent += burst;
        } while (burst == Port.BURST);
        size -= sent;
        if (sent > 0 && size > 0) {
            MemorySegment.copy(array, (long) sent * Long.BYTES, array, 0, (long) size * Long.BYTES);
        }
        return sent;
    }

    private long address(int index) {
        return array.address() + (long) index * Long.BYTES;
    }
}
