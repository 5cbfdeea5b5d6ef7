package io.ramjet.datagram;

/** The runs of a stream that came ahead of a hole, in order, with no two touching. One ACK has room for them all. */
final class Runs {
    static final int MAX = 48;

    private static final long[] NONE = {};

    // Starts and ends alternate.
    private long[] bounds = NONE;
    private int count;

    int count() {
        return count;
    }

    long start(int index) {
        return bounds[2 * index];
    }

    long end(int index) {
        return bounds[2 * index + 1];
    }

    /** Whether any of these bytes is in a run. */
    boolean overlaps(long start, long end) {
        int next = firstEndingAfter(start);
        return next < count && start(next) < end;
    }

    /** Adds bytes that overlap no run, and returns false if that would make too many runs. */
    boolean add(long start, long end) {
        int next = firstEndingAfter(start);
        boolean joinsLast = next > 0 && end(next - 1) == start;
        boolean joinsNext = next < count && start(next) == end;
        if (joinsLast) {
            bounds[2 * next - 1] = joinsNext ? end(next) : end;
            if (joinsNext) {
                remove(next);
            }
        } else if (joinsNext) {
            bounds[2 * next] = start;
        } else if (count == MAX) {
            return false;
        } else {
            if (bounds.length == 0) {
                bounds = new long[2 * MAX];
            }
            System.arraycopy(bounds, 2 * next, bounds, 2 * next + 2, 2 * (count - next));
            bounds[2 * next] = start;
            bounds[2 * next + 1] = end;
            count++;
        }
        return true;
    }

    /** Takes out the run that starts at an offset and returns its end, or else returns the offset. */
    long absorb(long offset) {
        if (count == 0 || start(0) != offset) {
            return offset;
        }
        long end = end(0);
        remove(0);
        return end;
    }

    private int firstEndingAfter(long offset) {
        int index = count;
        while (index > 0 && end(index - 1) > offset) {
            index--;
        }
        return index;
    }

    private void remove(int index) {
        count--;
        System.arraycopy(bounds, 2 * index + 2, bounds, 2 * index, 2 * (count - index));
    }
}
