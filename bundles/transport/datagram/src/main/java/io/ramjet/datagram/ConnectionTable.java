package io.ramjet.datagram;

import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/**
 * An endpoint's connections by id. The low 16 bits of an id are its slot. The rest is random, so that a packet of an
 * earlier connection or an earlier process, or from somebody who saw no handshake, fits none.
 */
final class ConnectionTable {
    static final int MAX_CONNECTIONS = 1 << 16;

    private final List<@Nullable DatagramConnection> slots = new ArrayList<>();
    private final BitSet taken = new BitSet();
    private final RandomGenerator random;
    private int size;

    ConnectionTable(RandomGenerator random) {
        this.random = random;
    }

    /** A new id, or 0 if the table is full. */
    long reserve() {
        int slot = taken.nextClearBit(0);
        if (slot == MAX_CONNECTIONS) {
            return 0;
        }
        taken.set(slot);
        if (slot == slots.size()) {
            slots.add(null);
        }
        return random.nextLong() * MAX_CONNECTIONS | Long.MIN_VALUE | slot;
    }

    void put(long id, DatagramConnection connection) {
        slots.set(slot(id), connection);
        size++;
    }

    void free(long id) {
        taken.clear(slot(id));
        size -= slots.set(slot(id), null) == null ? 0 : 1;
    }

    /** The connection that a packet is for, if both of its ids fit. */
    @Nullable
    DatagramConnection find(long to, long from) {
        DatagramConnection connection = slot(to) < slots.size() ? slots.get(slot(to)) : null;
        return connection != null
                        && connection.link().id() == to
                        && connection.link().peerId() == from
                ? connection
                : null;
    }

    boolean isEmpty() {
        return size == 0;
    }

    int slots() {
        return slots.size();
    }

    @Nullable
    DatagramConnection at(int slot) {
        return slots.get(slot);
    }

    /** A copy, so that connections may end while the caller goes through it. */
    List<DatagramConnection> all() {
        List<DatagramConnection> all = new ArrayList<>(size);
        for (DatagramConnection connection : slots) {
            if (connection != null) {
                all.add(connection);
            }
        }
        return all;
    }

    private static int slot(long id) {
        return (int) id & (MAX_CONNECTIONS - 1);
    }
}
