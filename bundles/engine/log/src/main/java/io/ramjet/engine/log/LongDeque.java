package io.ramjet.engine.log;

/** A growing ring of longs, for one thread at a time. The caller does not take from an empty one. */
final class LongDeque {
    private long[] ring = new long[16];
    private int first;
    private int size;

    int size() {
        return size;
    }

    boolean isEmpty() {
        return size == 0;
    }

    void addFirst(long value) {
        makeRoom();
        first = wrap(first - 1);
        ring[first] = value;
        size++;
    }

    void addLast(long value) {
        makeRoom();
        ring[wrap(first + size++)] = value;
    }

    long first() {
        return ring[first];
    }

    long removeFirst() {
        long value = ring[first];
        first = wrap(first + 1);
        size--;
        return value;
    }

    long removeLast() {
        return ring[wrap(first + --size)];
    }

    private int wrap(int position) {
        return position & (ring.length - 1);
    }

    private void makeRoom() {
        if (size == ring.length) {
            long[] grown = new long[2 * size];
            System.arraycopy(ring, first, grown, 0, size - first);
            System.arraycopy(ring, 0, grown, size - first, first);
            ring = grown;
            first = 0;
        }
    }
}
