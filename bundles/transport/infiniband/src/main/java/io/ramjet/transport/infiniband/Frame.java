package io.ramjet.transport.infiniband;

import io.ramjet.memory.Memory;

/**
 * The messages of a reliable connection. Each is a send whose header is its immediate word, so that small data goes
 * inline, straight from the caller's memory.
 *
 * <pre>
 * word    0 kind | 1 credits returned | 2 offers taken | 3 zero      a byte each
 * DATA    1 to 8192 bytes of the stream; it costs a credit
 * OFFER   0 address | 8 remote key | 12 length                       little-endian
 * END     nothing: the sender has closed
 * NEWS    nothing but the word
 * </pre>
 *
 * Each side starts with {@link #CREDITS}. An offer names the next bytes of the stream, which the receiver fetches by an
 * RDMA read and then reports as taken. No DATA or END is sent while an offer is open, so a receiver never has to keep
 * a buffer of the shared queue. One that has stopped returns no credits and takes no offers.
 *
 * <p>The side that connected sends first, since only it knows when both are ready.
 */
final class Frame {
    static final int DATA = 1;
    static final int OFFER = 2;
    static final int END = 3;
    static final int NEWS = 4;

    static final int CREDITS = 16;
    static final int EAGER_BYTES = 8 << 10;
    static final int OPEN_OFFERS = 4;
    static final int CHUNK_BYTES = 128 << 10;
    static final int OFFER_BYTES = 16;

    private static final int KEY = 8;
    private static final int LENGTH = 12;

    private Frame() {}

    static int word(int kind, int credits, int taken) {
        return kind | credits << 8 | taken << 16;
    }

    static int kind(int word) {
        return word >>> 24 == 0 ? word & 0xff : 0;
    }

    static int credits(int word) {
        return word >>> 8 & 0xff;
    }

    static int taken(int word) {
        return word >>> 16 & 0xff;
    }

    static void writeOffer(long offer, long address, int key, int length) {
        Memory.putLong(offer, address);
        Memory.putInt(offer + KEY, key);
        Memory.putInt(offer + LENGTH, length);
    }

    static long offerAddress(long offer) {
        return Memory.getLong(offer);
    }

    static int offerKey(long offer) {
        return Memory.getInt(offer + KEY);
    }

    static int offerLength(long offer) {
        return Memory.getInt(offer + LENGTH);
    }
}
