package io.ramjet.frontend;

import io.ramjet.spi.dispatch.Sieve;
import io.ramjet.spi.protocol.ProtocolSession;
import io.ramjet.spi.protocol.RequestPreview;
import io.ramjet.spi.store.ReplyGate;
import io.ramjet.spi.store.StoreSession;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * A batch's way over one or more threads. Each leg is one batch of the store, in which the session is shown only the
 * requests that the thread's sieve has kept. The replies of all legs collect in one buffer. It is reused.
 */
final class Journey {
    /** A batch goes back to its loop once so many of its legs wait for the journal. */
    static final int MAX_TICKETS = 64;

    // As many as a session prefetches for at once.
    private static final int MAX_PREVIEWS = 32;

    private final ProtocolSession session;
    private final BatchRun run = new BatchRun();
    private final RequestPreview preview = new RequestPreview();
    private long[] tickets = new long[1];
    private int ticketCount;
    private long address;
    private int length;
    private int firstSlot;
    // Whether the request after those that were kept has been turned down.
    private boolean turnedDown;

    Journey(ProtocolSession session) {
        this.session = session;
    }

    /** Returns false if the input does not start with a whole request. */
    boolean start(long batchAddress, int batchLength) {
        address = batchAddress;
        length = batchLength;
        if (length == 0 || !session.preview(address, length, true, null, preview)) {
            return false;
        }
        firstSlot = preview.slot();
        ticketCount = 0;
        turnedDown = false;
        run.reset();
        return true;
    }

    int firstSlot() {
        return firstSlot;
    }

    BatchRun run() {
        return run;
    }

    /** Runs one leg on this thread, and returns whether it was the last. */
    boolean travel(StoreSession store, @Nullable Sieve sieve) {
        boolean last = true;
        run.begin(store);
        try {
            if (sieve == null) {
                serve(left());
            } else {
                last = serveKept(store, sieve);
            }
        } finally {
            run.end();
        }
        if (last || run.ticket() == ReplyGate.NO_WAIT) {
            return last;
        }
        if (ticketCount == MAX_TICKETS) {
            run.cutShort();
            return true;
        }
        if (ticketCount == tickets.length) {
            tickets = Arrays.copyOf(tickets, 2 * ticketCount);
        }
        tickets[ticketCount++] = run.ticket();
        return false;
    }

    void holdForEarlierLegs(Outbox outbox) {
        for (int i = 0; i < ticketCount; i++) {
            outbox.holdNextFor(tickets[i]);
        }
    }

    /** Returns false if it stops before a request that was turned down. */
    private boolean serveKept(StoreSession store, Sieve sieve) {
        do {
            int kept = sift(store, sieve);
            int beyond = left() - kept;
            if (kept > 0) {
                serve(kept);
            }
            if (run.hasStopped() || beyond == 0) {
                return true;
            }
            if (left() > beyond) {
                // The session disagrees with its preview about where a request ends, so it has the last word.
                serve(left());
                return true;
            }
        } while (!turnedDown);
        return false;
    }

    /** The bytes of the next few requests that run here. It looks no further than the session is likely to get. */
    private int sift(StoreSession store, Sieve sieve) {
        StoreSession sizer = sieve.needsValueSizes() ? store : null;
        boolean handedOver = turnedDown;
        turnedDown = false;
        long next = address + run.consumed();
        int kept = 0;
        long sizeBytes = 0;
        for (int count = 0; count < MAX_PREVIEWS && kept < left() && sizeBytes < BatchRun.FULL_BYTES; count++) {
            if (!session.preview(next + kept, left() - kept, count == 0, sizer, preview)) {
                return left();
            }
            if (!(handedOver && count == 0) && !sieve.keeps(preview.slot(), preview.sizeBytes())) {
                turnedDown = true;
                break;
            }
            kept += Math.clamp(preview.length(), 1, left() - kept);
            sizeBytes += preview.sizeBytes();
            if (preview.isKeyless()) {
                break;
            }
        }
        return kept;
    }

    private void serve(int bytes) {
        run.serve(session, address + run.consumed(), bytes);
    }

    private int left() {
        return length - run.consumed();
    }
}
