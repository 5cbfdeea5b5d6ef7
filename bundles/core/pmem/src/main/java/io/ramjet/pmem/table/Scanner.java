package io.ramjet.pmem.table;

import io.ramjet.memory.Checksum;
import io.ramjet.memory.Memory;
import io.ramjet.spi.Key;
import io.ramjet.spi.RecordView;
import io.ramjet.spi.RecordVisitor;
import io.ramjet.spi.engine.EngineSession;

/** Reads keys, for one thread and without a lock. */
final class Scanner {
    private static final int PREFIX_SHIFT = Integer.SIZE - Chains.TAG_BITS;
    private static final int MOST_PREFETCHED = 64;

    private final long base;
    private final Words words;
    private final Chains chains;
    private final Audit audit;
    private final Checksum checksum = new Checksum();
    private final Key key = new Key();
    private final RecordView view = new RecordView();
    private final long[] lines = new long[MOST_PREFETCHED];

    Scanner(Parts parts) {
        base = parts.base;
        words = parts.words;
        chains = parts.chains;
        audit = parts.audit;
    }

    boolean get(Container container, Key wanted, RecordView into, boolean needsValue) {
        long record = chains.find(container.header(wanted.slot()), wanted);
        if (record != 0) {
            read(record, into, needsValue);
        }
        return record != 0;
    }

    /** Takes each step for all keys before the next, so that the cache misses of a step overlap. */
    void prefetch(Container container, Key[] keys, int count) {
        int known = Math.min(count, MOST_PREFETCHED);
        for (int i = 0; i < known; i++) {
            lines[i] = container.isChecked(keys[i].slot()) ? container.header(keys[i].slot()) : 0;
        }
        for (int i = 0; i < known; i++) {
            if (lines[i] != 0) {
                lines[i] = chains.home(words.load(lines[i] + Chains.TABLE), keys[i].hash());
            }
        }
        for (int i = 0; i < known; i++) {
            words.load(lines[i]);
        }
        // What is in place is only a guess, but a free one, and an old entry also points into the region.
        for (int i = 0; i < known; i++) {
            for (int at = 0; at < Chains.LINK && lines[i] != 0; at += Long.BYTES) {
                long entry = Memory.getLong(base + lines[i] + at);
                if (Chains.mayHold(entry, keys[i].hash())) {
                    Memory.getLongAcquire(base + Chains.record(entry) + 16);
                }
            }
        }
    }

    long scan(Container container, int slot, long fromPrefix, int limit, RecordVisitor visitor) {
        long header = container.header(slot);
        if (header == 0) {
            return EngineSession.END_OF_SLOT;
        }
        long table = words.load(header + Chains.TABLE);
        int buckets = chains.buckets(table);
        int bucket = chains.bucket(table, fromPrefix << Integer.SIZE);
        int visited = 0;
        do {
            for (long line = Chains.firstLine(table, bucket); line != 0; line = words.load(line + Chains.LINK)) {
                visited += visit(line, slot, fromPrefix, visitor);
            }
            bucket++;
        } while (bucket < buckets && visited < limit);
        return Math.ceilDiv((long) bucket << Chains.TAG_BITS, buckets) << PREFIX_SHIFT;
    }

    private int visit(long line, int slot, long fromPrefix, RecordVisitor visitor) {
        int visited = 0;
        for (int at = 0; at < Chains.LINK; at += Long.BYTES) {
            long entry = words.load(line + at);
            if (entry == 0) {
                continue;
            }
            chains.readKey(entry, slot, key);
            if (key.hash() >>> Integer.SIZE >= fromPrefix) {
                read(Chains.record(entry), view, visitor.needsValues());
                visitor.visit(key, view);
                visited++;
            }
        }
        return visited;
    }

    private void read(long record, RecordView into, boolean needsValue) {
        if (!Records.read(base + record, into, needsValue, checksum)) {
            throw audit.damagedValue();
        }
    }
}
