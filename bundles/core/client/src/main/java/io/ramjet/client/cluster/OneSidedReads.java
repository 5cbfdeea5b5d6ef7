package io.ramjet.client.cluster;

import io.ramjet.api.StoredRecord;
import io.ramjet.rpc.HintLayout;
import io.ramjet.rpc.Request;
import io.ramjet.spi.Clock;
import io.ramjet.spi.store.Hint;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;
import java.util.Map;
import java.util.concurrent.atomic.LongAdder;
import org.jspecify.annotations.Nullable;

/**
 * Reads records through hints, and judges what was read. A read takes effect when it finds the stamp: the node
 * withdraws that before the record changes, and no other node serves the record while the lease holds. Any thread may
 * call it.
 */
final class OneSidedReads {
    private static final ValueLayout.OfLong STAMP = ValueLayout.JAVA_LONG.withOrder(ByteOrder.LITTLE_ENDIAN);

    final HintCache cache;

    private final Clock clock;
    private final PipelinedCalls pipelined = new PipelinedCalls();
    private final LongAdder reads = new LongAdder();
    private final LongAdder fallbacks = new LongAdder();

    OneSidedReads(Clock clock, int hints) {
        this.clock = clock;
        cache = new HintCache(hints);
    }

    /** Keeps one-sided reads behind a call whose caller goes on, until the ending that this returns is told. */
    <T> Ending<T> behind(String table, Request<T> request, Ending<T> ending) {
        return cache.isEnabled() ? pipelined.count(table, request, !cache.isUnused(), ending) : ending;
    }

    /** The hint for the key in a range of these bytes, if there is one that may be used now. */
    @Nullable
    CachedHint hintFor(String table, byte[] bytes, int from, int to) {
        if (cache.isUnused() || to - from > Hint.MAX_KEY_BYTES) {
            return null;
        }
        int hash = HintCache.hash(table, bytes, from, to);
        CachedHint hint = cache.find(hash, table, bytes, from, to);
        return hint != null && !hint.region.isClosed() && pipelined.areOver(table, hash) ? hint : null;
    }

    /** Reads from a region that is mapped into this process, or returns null if the node must be asked. */
    @Nullable
    StoredRecord readMapped(String table, byte[] key) {
        CachedHint hint = hintFor(table, key, 0, key.length);
        MemorySegment mapping = hint == null ? null : hint.region.mapping;
        if (hint == null || mapping == null) {
            return null;
        }
        byte[] copy = new byte[hint.length];
        long stamp;
        try {
            MemorySegment.copy(mapping, ValueLayout.JAVA_BYTE, hint.offset, copy, 0, copy.length);
            // A stamp that is still there shows that nothing before it was overwritten.
            VarHandle.acquireFence();
            stamp = mapping.get(STAMP, hint.offset);
            VarHandle.acquireFence();
        } catch (IllegalStateException closedMeanwhile) {
            return null;
        }
        return accepts(hint, stamp, copy) ? HintLayout.record(key.clone(), copy) : null;
    }

    /** Whether what has just been read is the record. */
    boolean accepts(CachedHint hint, long stamp, byte[] copy) {
        // Only now, since this thread may have stood still for any time before it read.
        long nowNs = clock.monotonicNs();
        if (!hint.hasStamp(stamp) || !hint.isWhole(copy)) {
            cache.forget(hint);
        } else if (hint.holdsAt(nowNs)) {
            reads.increment();
            return true;
        }
        noteFallback();
        return false;
    }

    void noteFallback() {
        fallbacks.increment();
    }

    void report(Map<String, Long> figures) {
        figures.put("one_sided_reads", reads.sum());
        figures.put("one_sided_fallbacks", fallbacks.sum());
    }
}
