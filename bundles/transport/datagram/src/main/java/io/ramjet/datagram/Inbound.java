package io.ramjet.datagram;

import io.ramjet.datagram.Counters.Count;
import io.ramjet.spi.transport.Receiver;

/**
 * The receiving half of a connection: it puts the stream together, and says how far the peer may send. That is always
 * an allowance past what the user has taken, so a short message waits for nobody, and further where it was granted.
 */
final class Inbound {
    static final int ALLOWANCE_BYTES = 32 << 10;

    private static final long UNKNOWN = Long.MAX_VALUE;

    private final StreamBuffer buffer;
    private final Runs early = new Runs();
    private final Counters counters;
    // Offsets, of which each is where something ends: what the user has taken, what has come without a hole, and so on.
    private long taken;
    private long received;
    private long granted;
    private long advertised = ALLOWANCE_BYTES;
    private long announced;
    private long endOfStream = UNKNOWN;
    private int highestNumber;

    Inbound(BufferPool pool, Counters counters) {
        buffer = new StreamBuffer(pool);
        this.counters = counters;
    }

    /** Whether a peer that keeps to the protocol could have sent these bytes, or ended there. */
    boolean isPossible(long offset, int bytes, boolean isEnd) {
        if (offset < 0 || offset > limit() - bytes) {
            return false;
        }
        if (endOfStream != UNKNOWN) {
            return isEnd ? offset == endOfStream : offset + bytes <= endOfStream;
        }
        return !isEnd || (offset >= received && !early.overlaps(offset, UNKNOWN));
    }

    /** Notes a packet's number, and the offset up to which its sender has bytes. */
    void onHeader(int number, long end) {
        announced = Math.max(announced, end);
        if (number - highestNumber > 0) {
            highestNumber = number;
        }
    }

    /** Counts bytes as taken if they are the very next, so that the user can have them straight from the packet. */
    boolean passThrough(long offset, int bytes) {
        if (offset != taken || offset != received || early.count() > 0) {
            return false;
        }
        received += bytes;
        taken = received;
        buffer.release(taken);
        return true;
    }

    /** Keeps bytes, and returns whether they were new and had room. */
    boolean store(long offset, long address, int bytes) {
        boolean kept = note(offset, offset + bytes);
        if (kept) {
            buffer.write(offset, address, bytes);
        }
        return kept;
    }

    void storeEnd(long offset) {
        if (note(offset, offset + 1)) {
            endOfStream = offset;
        }
    }

    boolean hasHoles() {
        return early.count() > 0;
    }

    /** Whether the peer has closed, and all that it sent is here. */
    boolean isComplete() {
        return received > endOfStream;
    }

    boolean isReadable() {
        return taken < readableEnd();
    }

    /** Hands over the next piece of what is readable. */
    void deliver(Receiver receiver) {
        int bytes = (int) Math.min(readableEnd() - taken, StreamBuffer.span(taken));
        long address = buffer.address(taken);
        taken += bytes;
        receiver.onReceive(address, bytes);
        buffer.release(taken);
    }

    void discard() {
        taken = readableEnd();
        buffer.release(taken);
    }

    /** Whether the peer may send so much further than it knows that this is worth a packet. */
    boolean hasNews() {
        return limit() - advertised >= ALLOWANCE_BYTES / 2 || (announced > advertised && !needsGrant());
    }

    /** Whether the peer has more than it may send. */
    boolean needsGrant() {
        return announced > limit();
    }

    /** How many bytes the peer has yet to get here. */
    long remaining() {
        return announced - received;
    }

    /** How many more bytes would be of use, if no more than so many may be promised at a time. */
    long wanted(int mostPromised) {
        return Math.min(announced - limit(), mostPromised - promised());
    }

    /** The memory that grants have promised, beyond the allowance. */
    long promised() {
        return limit() - taken - ALLOWANCE_BYTES;
    }

    /** How many granted bytes, beyond the allowance, may still be on their way. */
    long awaited() {
        return Math.max(0, limit() - received - ALLOWANCE_BYTES);
    }

    void grant(long bytes) {
        granted = limit() + bytes;
    }

    void writeAcknowledgement(long packet) {
        advertised = limit();
        Packet.putReceiving(packet, received, (int) Math.max(0, advertised - received), highestNumber);
    }

    /** Writes the runs as an ACK's payload, and returns its length. */
    int writeRuns(long packet) {
        for (int i = 0; i < early.count(); i++) {
            Packet.putRun(packet, i, (int) (early.start(i) - received), (int) (early.end(i) - received));
        }
        return early.count() * Packet.RUN_BYTES;
    }

    void free() {
        buffer.clear();
    }

    private boolean note(long start, long end) {
        // A packet is repeated with the bounds that it first had, so one that overlaps anything has nothing new.
        if (start < received || early.overlaps(start, end)) {
            counters.add(Count.DROPPED_REPEATED);
            return false;
        }
        if (start == received) {
            received = early.absorb(end);
        } else if (!early.add(start, end)) {
            counters.add(Count.DROPPED_OUT_OF_BOUNDS);
            return false;
        }
        return true;
    }

    private long limit() {
        return Math.max(granted, taken + ALLOWANCE_BYTES);
    }

    private long readableEnd() {
        return Math.min(received, endOfStream);
    }
}
