package io.ramjet.client.cluster;

import java.util.concurrent.atomic.AtomicReferenceArray;
import org.jspecify.annotations.Nullable;

/**
 * A bounded number of hints, in sets of four. It takes no memory before the first. Only the loop adds to it, and any
 * thread may look a hint up or forget one.
 */
final class HintCache {
    private static final int WAYS = 4;

    private final int ways;
    private final int sets;
    private volatile @Nullable AtomicReferenceArray<@Nullable CachedHint> hints;
    private int turn;

    HintCache(int capacity) {
        ways = Math.min(WAYS, capacity);
        sets = capacity == 0 ? 0 : capacity / ways;
    }

    static int hash(String table, byte[] bytes, int from, int to) {
        long hash = table.hashCode();
        for (int i = from; i < to; i++) {
            hash = hash * 257 + bytes[i];
        }
        hash *= 0x9e37_79b9_7f4a_7c15L;
        return (int) (((hash ^ (hash >>> Integer.SIZE)) * 0xbf58_476d_1ce4_e5b9L) >>> Integer.SIZE);
    }

    boolean isEnabled() {
        return sets > 0;
    }

    /** Whether it has never had a hint. */
    boolean isUnused() {
        return hints == null;
    }

    @Nullable
    CachedHint find(int hash, String table, byte[] bytes, int from, int to) {
        AtomicReferenceArray<@Nullable CachedHint> all = hints;
        for (int first = setOf(hash), way = 0; all != null && way < ways; way++) {
            CachedHint hint = all.get(first + way);
            if (hint != null && hint.hash == hash && hint.isFor(table, bytes, from, to)) {
                return hint;
            }
        }
        return null;
    }

    void put(CachedHint hint) {
        AtomicReferenceArray<@Nullable CachedHint> all = hints;
        if (all == null) {
            all = new AtomicReferenceArray<>(sets * ways);
            hints = all;
        }
        int first = setOf(hint.hash);
        turn = (turn + 1) % ways;
        int place = first + turn;
        for (int at = first; at < first + ways; at++) {
            CachedHint old = all.get(at);
            if (old != null && old.hasKeyOf(hint)) {
                place = at;
                break;
            }
            if (old == null || old.region.isClosed()) {
                place = at;
            }
        }
        all.set(place, hint);
    }

    void forget(CachedHint hint) {
        AtomicReferenceArray<@Nullable CachedHint> all = hints;
        for (int first = setOf(hint.hash), way = 0; all != null && way < ways; way++) {
            all.compareAndSet(first + way, hint, null);
        }
    }

    private int setOf(int hash) {
        return (int) ((Integer.toUnsignedLong(hash) * sets) >>> Integer.SIZE) * ways;
    }
}
