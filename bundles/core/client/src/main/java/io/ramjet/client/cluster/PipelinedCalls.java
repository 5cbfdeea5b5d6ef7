package io.ramjet.client.cluster;

import io.ramjet.api.RamjetException;
import io.ramjet.rpc.Request;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.concurrent.atomic.AtomicIntegerArray;

/**
 * Counts the unanswered calls whose callers have gone on, so that no one-sided read passes an earlier call on its key.
 * A call counts for its key's stripe, or else for its table's. Any thread may call it.
 */
final class PipelinedCalls {
    private static final int KEY_STRIPES = 4096;
    private static final int TABLE_STRIPES = 64;

    // Apart, because callers write the one and the loop the other.
    private final AtomicIntegerArray started = new AtomicIntegerArray(KEY_STRIPES + TABLE_STRIPES);
    private final AtomicIntegerArray ended = new AtomicIntegerArray(KEY_STRIPES + TABLE_STRIPES);

    /**
     * Counts a call until the ending that this returns has heard of it.
     *
     * @param byKey whether its key is worth hashing
     */
    <T> Ending<T> count(String table, Request<T> request, boolean byKey, Ending<T> ending) {
        int stripe = byKey && request.opcode().hasOneKey() ? stripeOf(table, request) : stripeOf(table);
        started.incrementAndGet(stripe);
        return new Ending<>() {
            @Override
            public void succeed(T result) {
                ended.incrementAndGet(stripe);
                ending.succeed(result);
            }

            @Override
            public void fail(RamjetException error) {
                ended.incrementAndGet(stripe);
                ending.fail(error);
            }
        };
    }

    /** Whether every call has ended that was made before, and may be on the key with this {@link HintCache#hash}. */
    boolean areOver(String table, int hash) {
        return isQuiet(stripeOf(table)) && isQuiet(hash & (KEY_STRIPES - 1));
    }

    // In this order, since a later call that has ended must not stand in for an earlier one.
    private boolean isQuiet(int stripe) {
        return ended.get(stripe) == started.get(stripe);
    }

    private static int stripeOf(String table) {
        return KEY_STRIPES + (table.hashCode() & (TABLE_STRIPES - 1));
    }

    private static int stripeOf(String table, Request<?> request) {
        int from = request.opcode().keyOffset();
        int length =
                ByteBuffer.wrap(request.body()).order(ByteOrder.LITTLE_ENDIAN).getInt(0);
        return HintCache.hash(table, request.body(), from, from + length) & (KEY_STRIPES - 1);
    }
}
