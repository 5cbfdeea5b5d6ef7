package io.ramjet.transport.infiniband;

import io.ramjet.transport.infiniband.Counters.Counter;

/** The receiving half of a reliable connection: it holds the peer to its credits, and fetches what it offers. */
final class Inflow {
    private final Lane lane;
    private final SendQueue queue;
    private final long[] addresses = new long[Frame.OPEN_OFFERS];
    private final int[] keys = new int[Frame.OPEN_OFFERS];
    private final int[] lengths = new int[Frame.OPEN_OFFERS];
    // Counts of offers, each of which trails the one before.
    private long offered;
    private long started;
    private long fetched;
    private long reported;
    private int owed;
    private boolean receiving = true;
    private boolean ended;

    Inflow(Lane lane, SendQueue queue) {
        this.lane = lane;
        this.queue = queue;
    }

    /** Notes a message, and returns false if it breaks the rules of {@link Frame}. */
    boolean admit(int kind, long address, int length) {
        return switch (kind) {
            case Frame.DATA -> length > 0 && !ended && fetched == offered && ++owed <= Frame.CREDITS;
            case Frame.OFFER -> length == Frame.OFFER_BYTES && !ended && note(address);
            case Frame.END -> length == 0 && !ended && end();
            case Frame.NEWS -> length == 0;
            default -> false;
        };
    }

    boolean hasEnded() {
        return ended;
    }

    boolean isReceiving() {
        return receiving;
    }

    void setReceiving(boolean wanted) {
        receiving = wanted;
    }

    /** Starts the reads that it can, and returns false if it waits for a buffer. */
    boolean fetch() {
        while (receiving && started < offered && queue.hasRoom()) {
            int buffer = lane.landings().take();
            if (buffer == BufferPool.NONE) {
                return false;
            }
            int slot = slot(started++);
            queue.read(addresses[slot], keys[slot], lane.landings(), buffer, lengths[slot], null);
            lane.counters().count(Counter.RDMA_READS);
        }
        return true;
    }

    void onFetched() {
        fetched++;
    }

    /** Whether the peer must hear from this side, even if there is nothing to send. */
    boolean hasNews() {
        return !ended && (reported < fetched || (receiving && owed >= Frame.CREDITS / 2));
    }

    /** The word for a message that is about to leave, with all that the peer is owed. */
    int word(int kind) {
        int credits = receiving ? owed : 0;
        int taken = (int) (fetched - reported);
        owed -= credits;
        reported = fetched;
        return Frame.word(kind, credits, taken);
    }

    private boolean note(long offer) {
        int length = Frame.offerLength(offer);
        if (offered - reported == Frame.OPEN_OFFERS || length < 1 || length > Frame.CHUNK_BYTES) {
            return false;
        }
        int slot = slot(offered++);
        addresses[slot] = Frame.offerAddress(offer);
        keys[slot] = Frame.offerKey(offer);
        lengths[slot] = length;
        return true;
    }

    private boolean end() {
        ended = fetched == offered;
        return ended;
    }

    private static int slot(long offer) {
        return (int) (offer % Frame.OPEN_OFFERS);
    }
}
