package io.ramjet.frontend;

import java.util.Arrays;

/** A loop's reply buffers for routed batches. Without them, each large reply would fault in fresh pages. */
final class SpareReplies implements AutoCloseable {
    private static final int MAX_SPARES = 4;

    // The first so many own memory, and the others none.
    private final Replies[] spares = new Replies[MAX_SPARES];
    private int count;

    SpareReplies() {
        Arrays.setAll(spares, _ -> new Replies());
    }

    /** Gives a scratch that owns no memory some, if there is any. */
    void lend(Replies scratch) {
        if (count > 0) {
            scratch.swap(spares[--count]);
        }
    }

    /** Leaves the scratch without memory. */
    void takeBack(Replies scratch) {
        scratch.clear();
        if (count < MAX_SPARES && scratch.address() != 0) {
            scratch.swap(spares[count++]);
        } else {
            scratch.close();
        }
    }

    @Override
    public void close() {
        while (count > 0) {
            spares[--count].close();
        }
    }
}
