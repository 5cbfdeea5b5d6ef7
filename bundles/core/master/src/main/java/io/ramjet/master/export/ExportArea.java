package io.ramjet.master.export;

import io.ramjet.memory.Bounds;
import io.ramjet.memory.Checksum;
import io.ramjet.memory.Memory;
import io.ramjet.spi.RecordView;
import io.ramjet.spi.store.Hint;
import io.ramjet.spi.transport.ExportedRegion;
import java.lang.invoke.VarHandle;
import java.util.SplittableRandom;
import java.util.concurrent.atomic.AtomicIntegerArray;

/**
 * One region, as a ring of copies in the layout of {@link Hint}. A new copy pushes out the oldest. The index is on the
 * heap, so nothing that is in the region is ever followed. Entries count from one, and zero ends a chain.
 */
final class ExportArea {
    private static final int LINE_BYTES = 64;
    private static final int BYTES_PER_ENTRY = 2 * LINE_BYTES;

    private final ExportedRegion region;
    private final long base;
    private final int bytes;
    private final byte[] handle;
    // Stamps are random, so that no value which is later copied over one's place can pass for it.
    private final SplittableRandom random;
    private final Checksum crc = new Checksum();
    private final AtomicIntegerArray chains;
    private final int capacity;
    // The entries' fields. One that is withdrawn has a stamp of zero, and keeps its place until it is the oldest.
    private final long[] hashes;
    private final long[] tableIds;
    private final long[] versions;
    private final long[] stamps;
    private final int[] offsets;
    private final int[] checksums;
    private final int[] links;
    private int oldest = 1;
    private int count;
    private int tail;
    private int live;
    private boolean closed;

    ExportArea(ExportedRegion region, int bytes, long seed) {
        this.region = region;
        this.bytes = bytes - bytes % LINE_BYTES;
        base = region.address();
        handle = region.handle();
        random = new SplittableRandom(seed);
        capacity = bytes / BYTES_PER_ENTRY;
        hashes = new long[capacity + 1];
        tableIds = new long[capacity + 1];
        versions = new long[capacity + 1];
        stamps = new long[capacity + 1];
        offsets = new int[capacity + 1];
        checksums = new int[capacity + 1];
        links = new int[capacity + 1];
        chains = new AtomicIntegerArray(Integer.highestOneBit(2 * capacity));
        Bounds.admit(base, bytes);
    }

    /** Copies a record, unless it has a copy, and fills in where that is. It returns false if it cannot. */
    synchronized boolean publish(long tableId, long hash, RecordView record, Hint into) {
        int length = Hint.VALUE + record.valueLength();
        if (closed || length > bytes) {
            return false;
        }
        int entry = chains.getPlain(chainOf(hash));
        while (entry != 0 && !(hashes[entry] == hash && isOf(entry, tableId, record))) {
            entry = links[entry];
        }
        if (entry == 0) {
            entry = allocate(Math.ceilDiv(length, LINE_BYTES) * LINE_BYTES);
            write(entry, record, length);
            hashes[entry] = hash;
            tableIds[entry] = tableId;
            versions[entry] = record.version();
            links[entry] = chains.getPlain(chainOf(hash));
            chains.set(chainOf(hash), entry);
            live++;
        }
        into.region(handle, bytes).copy(offsets[entry], length, stamps[entry], checksums[entry]);
        return true;
    }

    /** Withdraws the copies of all keys with this hash. The caller keeps its key from being published meanwhile. */
    void withdraw(long hash) {
        int chain = chainOf(hash);
        if (chains.get(chain) == 0) {
            return;
        }
        synchronized (this) {
            for (int entry = chains.getPlain(chain); entry != 0; entry = links[entry]) {
                if (hashes[entry] == hash) {
                    kill(entry);
                }
            }
        }
    }

    synchronized void withdrawTable(long tableId) {
        for (int entry = 1; entry <= capacity && live > 0; entry++) {
            if (tableIds[entry] == tableId) {
                kill(entry);
            }
        }
    }

    synchronized int liveCopies() {
        return live;
    }

    /** Withdraws every copy, since a client may keep its mapping, and frees the region. */
    synchronized void close() {
        if (!closed) {
            closed = true;
            for (int entry = 1; entry <= capacity; entry++) {
                kill(entry);
            }
            Bounds.withdraw(base);
            region.close();
        }
    }

    private boolean isOf(int entry, long tableId, RecordView record) {
        return tableIds[entry] == tableId && versions[entry] == record.version();
    }

    private int chainOf(long hash) {
        return (int) hash & (chains.length() - 1);
    }

    private int allocate(int size) {
        if (size > bytes - tail) {
            makeRoom(bytes - tail);
            tail = 0;
        }
        makeRoom(size);
        int entry = (oldest - 1 + count++) % capacity + 1;
        offsets[entry] = tail;
        tail += size;
        return entry;
    }

    // The copies of the ring's last turn lie at and after the tail, oldest first.
    private void makeRoom(int size) {
        while (count == capacity || (count > 0 && offsets[oldest] >= tail && offsets[oldest] - tail < size)) {
            kill(oldest);
            oldest = oldest % capacity + 1;
            count--;
        }
    }

    private void write(int entry, RecordView record, int length) {
        long at = base + offsets[entry];
        Memory.putLong(at + Hint.VERSION, record.version());
        Memory.putLong(at + Hint.EXPIRY, record.expiryMs());
        Memory.putInt(at + Hint.FLAGS, record.flags());
        Memory.putInt(at + Hint.VALUE_LENGTH, record.valueLength());
        if (record.valueLength() > 0) {
            Memory.copy(record.valueAddress(), at + Hint.VALUE, record.valueLength());
        }
        checksums[entry] = crc.of(at + Hint.VERSION, length - Hint.VERSION);
        stamps[entry] = random.nextLong() | 1;
        Memory.putLongRelease(at, stamps[entry]);
    }

    // It leaves the entry's link, so that a walk of its chain goes on.
    private void kill(int entry) {
        if (stamps[entry] == 0) {
            return;
        }
        stamps[entry] = 0;
        Memory.putLongRelease(base + offsets[entry], 0);
        // Every reader must see that before whatever takes the record's place, or the copy's.
        VarHandle.fullFence();
        live--;
        int chain = chainOf(hashes[entry]);
        int before = chains.getPlain(chain);
        if (before == entry) {
            chains.set(chain, links[entry]);
            return;
        }
        while (links[before] != entry) {
            before = links[before];
        }
        links[before] = links[entry];
    }
}
