package io.ramjet.transport.infiniband;

import io.ramjet.memory.Memory;
import io.ramjet.poll.Backlog;
import io.ramjet.transport.infiniband.Counters.Counter;

/** The sending half of a reliable connection: it sends bytes inline, eagerly or as offers, and keeps what must wait. */
final class Outflow {
    private static final long FROM_BACKLOG = 0;

    private final Lane lane;
    private final SendQueue queue;
    private final Inflow inflow;
    private final Backlog backlog = new Backlog();
    private final int[] chunks = new int[Frame.OPEN_OFFERS];
    private long offered;
    private long taken;
    private int credits = Frame.CREDITS;
    private boolean starved;

    Outflow(Lane lane, SendQueue queue, Inflow inflow) {
        this.lane = lane;
        this.queue = queue;
        this.inflow = inflow;
    }

    long waitingBytes() {
        return backlog.size();
    }

    /** Whether all that it was given has been sent or taken. */
    boolean isDrained() {
        return backlog.isEmpty() && taken == offered;
    }

    void send(long address, int length) {
        int done = 0;
        for (int step = backlog.isEmpty() ? 1 : 0; step > 0 && done < length; done += step) {
            step = emit(address + done, length - done);
        }
        if (done < length) {
            backlog.append(address + done, length - done);
        }
    }

    /** Sends what it can of the backlog, and returns false if it waits for a buffer. */
    boolean flush() {
        starved = false;
        for (int step = 1; step > 0 && !backlog.isEmpty(); ) {
            step = emit(FROM_BACKLOG, backlog.size());
        }
        return !starved;
    }

    /** Takes what a message's word returns, and returns false if that is more than the peer had. */
    boolean settle(int word) {
        credits += Frame.credits(word);
        if (credits > Frame.CREDITS || Frame.taken(word) > offered - taken) {
            return false;
        }
        free(Frame.taken(word));
        return true;
    }

    void dropBacklog() {
        backlog.clear();
    }

    /** Frees the open offers, once the queue pair is destroyed and the peer can read them no more. */
    void withdrawOffers() {
        free((int) (offered - taken));
    }

    // Sends one message, and returns how many bytes of the stream it covers.
    private int emit(long from, long available) {
        boolean large = available > Frame.EAGER_BYTES;
        boolean eager = credits > 0 && taken == offered;
        if (!queue.hasRoom() || !(eager || (large && offered - taken < Frame.OPEN_OFFERS))) {
            return 0;
        }
        if (from != FROM_BACKLOG && available <= queue.inlineBytes()) {
            credits--;
            queue.sendInline(inflow.word(Frame.DATA), from, (int) available);
            lane.counters().count(Counter.INLINE_SENDS);
            return (int) available;
        }
        BufferPool messages = lane.messages();
        int buffer = messages.take();
        if (buffer == BufferPool.NONE) {
            starved = true;
            return 0;
        }
        // Peers that have stopped may hold every chunk. The others then go on eagerly.
        int chunk = large ? lane.chunks().take() : BufferPool.NONE;
        if (chunk != BufferPool.NONE) {
            return offer(buffer, chunk, from, (int) Math.min(available, Frame.CHUNK_BYTES));
        }
        if (!eager) {
            messages.give(buffer);
            return 0;
        }
        int length = (int) Math.min(available, Frame.EAGER_BYTES);
        copy(from, messages.address(buffer), length);
        credits--;
        queue.send(inflow.word(Frame.DATA), messages, buffer, length);
        lane.counters().count(Counter.EAGER_SENDS);
        return length;
    }

    private int offer(int buffer, int chunk, long from, int length) {
        long address = lane.chunks().address(chunk);
        copy(from, address, length);
        chunks[(int) (offered++ % Frame.OPEN_OFFERS)] = chunk;
        int key = lane.chunks().keys(chunk).remoteKey();
        Frame.writeOffer(lane.messages().address(buffer), address, key, length);
        queue.send(inflow.word(Frame.OFFER), lane.messages(), buffer, Frame.OFFER_BYTES);
        return length;
    }

    private void copy(long from, long to, int length) {
        if (from == FROM_BACKLOG) {
            backlog.take(to, length);
        } else {
            Memory.copy(from, to, length);
        }
    }

    private void free(int offers) {
        for (int i = 0; i < offers; i++) {
            lane.chunks().give(chunks[(int) (taken++ % Frame.OPEN_OFFERS)]);
        }
    }
}
