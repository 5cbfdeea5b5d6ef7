package io.ramjet.verbs;

import static io.ramjet.verbs.Library.THEIRS;
import static io.ramjet.verbs.Library.VERBS;
import static java.lang.foreign.ValueLayout.JAVA_INT;

import io.ramjet.memory.Memory;
import io.ramjet.memory.Pages;
import java.lang.foreign.MemorySegment;

/** A completion queue with its channel, and the batch of completions that the last {@link #poll} took. */
public final class CompletionQueue implements AutoCloseable {
    public static final int BATCH = 32;

    private final long channel;
    private final long queue;
    private final long batch;
    private final MemorySegment poll;
    private final MemorySegment notify;

    /** The capacity must cover every request that can be under way, since an overflow breaks the queue. */
    public CompletionQueue(Domain domain, int capacity) throws VerbsException {
        long context = domain.context();
        channel = VERBS.create("ibv_create_comp_channel", context);
        try {
            queue = VERBS.create("ibv_create_cq", context, capacity, 0, channel, 0);
        } catch (VerbsException e) {
            VERBS.call("ibv_destroy_comp_channel", channel);
            throw e;
        }
        EventChannel.unblock(descriptor());
        batch = Pages.allocate((long) BATCH * Abi.WC_BYTES + 2 * Long.BYTES);
        poll = Library.operation(context, Abi.CONTEXT_POLL_CQ);
        notify = Library.operation(context, Abi.CONTEXT_REQ_NOTIFY_CQ);
    }

    /** It can be read once a completion has come after {@link #arm}, and until {@link #disarm}. */
    public int descriptor() {
        return THEIRS.get(JAVA_INT, channel + Abi.COMP_CHANNEL_FD);
    }

    /** Asks for one notice. Completions that are already there give none, so poll once more. */
    public void arm() {
        Library.operate(notify, queue, 0, 0);
    }

    /** Takes the notice, if there is one. */
    public void disarm() {
        long out = at(BATCH);
        if (Library.operate(Notices.GET, channel, out, out + Long.BYTES) == 0) {
            Library.operate(Notices.ACKNOWLEDGE, queue, 1, 0);
        }
    }

    /** Takes up to {@link #BATCH} completions, and returns how many. */
    public int poll() {
        return Math.max(0, Library.operate(poll, queue, BATCH, batch));
    }

    /** The request's id. Of a failure, only this and the queue pair are known. */
    public long id(int index) {
        return Memory.getLong(at(index) + Abi.WC_ID);
    }

    public int queuePair(int index) {
        return Memory.getInt(at(index) + Abi.WC_QP);
    }

    public boolean succeeded(int index) {
        return status(index) == Abi.IBV_WC_SUCCESS;
    }

    /** Whether it failed only because its queue pair had already stopped. */
    public boolean wasFlushed(int index) {
        return status(index) == Abi.IBV_WC_WR_FLUSH_ERR;
    }

    public String describe(int index) {
        return VERBS.text("ibv_wc_status_str", status(index));
    }

    /** The bytes received. For a datagram they start with {@link AddressHandle#HEADER_BYTES}. */
    public int length(int index) {
        return Memory.getInt(at(index) + Abi.WC_LENGTH);
    }

    /** The word that came with a message, or zero if none did. */
    public int immediate(int index) {
        boolean present = (Memory.getInt(at(index) + Abi.WC_FLAGS) & Abi.IBV_WC_WITH_IMM) != 0;
        return present ? Memory.getInt(at(index) + Abi.WC_IMMEDIATE) : 0;
    }

    /** The queue pair that sent a datagram. */
    public int sourceQueuePair(int index) {
        return Memory.getInt(at(index) + Abi.WC_SOURCE_QP);
    }

    @Override
    public void close() {
        VERBS.call("ibv_destroy_cq", queue);
        VERBS.call("ibv_destroy_comp_channel", channel);
        Pages.free(batch);
    }

    long address() {
        return queue;
    }

    long at(int index) {
        return batch + (long) index * Abi.WC_BYTES;
    }

    private int status(int index) {
        return Memory.getInt(at(index) + Abi.WC_STATUS);
    }

    /** A sleeping loop calls these for each request, so they go the way that allocates nothing. */
    private static final class Notices {
        static final MemorySegment GET = VERBS.find("ibv_get_cq_event");
        static final MemorySegment ACKNOWLEDGE = VERBS.find("ibv_ack_cq_events");
    }
}
