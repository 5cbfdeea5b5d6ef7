package io.ramjet.heap;

import io.ramjet.memory.Memory;
import io.ramjet.spi.Key;

/**
 * Pulls the cells of many keys into the processor's cache, and then the start of each entry, for an index whose
 * entries lie in a {@link Heap}. Java has no prefetch instruction, so these are plain loads, in loops short enough for
 * many to be in flight. It is for one thread, inside an epoch.
 *
 * <p>Each loop of loads is a method of its own. The compiler then judges it by its own profile, and does not leave its
 * loads behind calls because a table's loading, in which no key is found, never ran it.
 */
public final class RecordPrefetcher {
    private static final int KEYS = 64;
    private static final int LINE_BYTES = 64;
    // Most probes end within four cells, which may span two lines. No array is shorter.
    private static final int WINDOW_BYTES = 4 * Long.BYTES;
    private static final int TAG_SHIFT = 48;
    private static final int GUESSES = 1024;

    private final long[] roots = new long[KEYS];
    private final long[] hashes = new long[KEYS];
    // Cells at first, then entries. The last element keeps the sum of the loads, or the compiler would drop them.
    private final long[] addresses = new long[KEYS + 1];
    // By some bits of a hash: the number of the cell in which such a key was last seen.
    private final int[] guesses = new int[GUESSES];

    private final int stride;

    /** For entries that hold their values, of which it pulls in three cache lines. */
    public RecordPrefetcher() {
        this(2 * LINE_BYTES + 1);
    }

    /** Pulls in so many bytes of each entry, but no more than three cache lines. */
    public RecordPrefetcher(int entryBytes) {
        stride = Math.clamp((entryBytes - 1) / 2, 0, LINE_BYTES);
    }

    public void prefetch(HashIndex index, Key[] keys, int count) {
        for (int from = 0; from < count; from += KEYS) {
            int windows = findWindows(index, keys, from, Math.min(count, from + KEYS));
            long sum = touchCells(addresses, windows);
            addresses[KEYS] = sum + touchEntries(addresses, findEntries(windows), stride);
        }
    }

    /** As {@link HashIndex#find}, but it first tries the cell in which a prefetch saw the key. */
    public long find(HashIndex index, EntryFormat format, Key key) {
        long root = index.root(key.slot());
        long guess = Integer.toUnsignedLong(guesses[guessFor(key.hash())]);
        if (guess < Cells.capacity(root)) {
            long cell = Memory.getLongAcquire(Cells.address(root) + guess * Long.BYTES);
            if (Cells.mayHold(cell, key.hash()) && format.matches(Cells.address(cell), key)) {
                return Cells.address(cell);
            }
        }
        return index.find(key);
    }

    private static long touchCells(long[] cells, int count) {
        long sum = 0;
        for (int i = 0; i < count; i++) {
            sum += Memory.getByte(cells[i]) + Memory.getByte(cells[i] + WINDOW_BYTES - 1);
        }
        return sum;
    }

    // A heap maps more than its chunks, so a load past the end of a small block is safe.
    private static long touchEntries(long[] entries, int count, long stride) {
        long sum = 0;
        for (int i = 0; i < count; i++) {
            long entry = entries[i];
            sum += Memory.getByte(entry) + Memory.getByte(entry + stride) + Memory.getByte(entry + 2 * stride);
        }
        return sum;
    }

    private int findWindows(HashIndex index, Key[] keys, int from, int to) {
        int count = 0;
        for (int i = from; i < to; i++) {
            long root = index.root(keys[i].slot());
            if (root != 0) {
                roots[count] = root;
                hashes[count] = keys[i].hash();
                addresses[count++] = Math.min(Cells.home(root, keys[i].hash()), Cells.end(root) - WINDOW_BYTES);
            }
        }
        return count;
    }

    private int findEntries(int windows) {
        int count = 0;
        for (int i = 0; i < windows; i++) {
            long hash = hashes[i];
            long window = addresses[i];
            long likely = agrees(window, hash)
                    | agrees(window + Long.BYTES, hash) << 1
                    | agrees(window + 2 * Long.BYTES, hash) << 2
                    | agrees(window + 3 * Long.BYTES, hash) << 3;
            long place = likely != 0
                    ? window + (long) Long.numberOfTrailingZeros(likely) * Long.BYTES
                    : probe(roots[i], hash);
            long cell = Memory.getLongAcquire(place);
            if (Cells.holdsEntry(cell)) {
                guesses[guessFor(hash)] = (int) ((place - Cells.address(roots[i])) >>> 3);
                addresses[count++] = Cells.address(cell);
            }
        }
        return count;
    }

    /** One if the cell has the hash's tag, or else zero. It takes no branch, since none could be predicted. */
    private static long agrees(long place, long hash) {
        return (((Memory.getLong(place) ^ Cells.cell(0, hash)) >>> TAG_SHIFT) - 1) >>> (Long.SIZE - 1);
    }

    private static long probe(long root, long hash) {
        long place = Cells.home(root, hash);
        for (long cell; (cell = Memory.getLongAcquire(place)) != 0 && !Cells.mayHold(cell, hash); ) {
            place = Cells.next(root, place);
        }
        return place;
    }

    private static int guessFor(long hash) {
        return (int) (hash >>> Short.SIZE) & (GUESSES - 1);
    }
}
