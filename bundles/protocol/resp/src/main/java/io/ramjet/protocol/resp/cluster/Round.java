package io.ramjet.protocol.resp.cluster;

import io.ramjet.memory.Memory;
import io.ramjet.memory.NativeBuffer;
import io.ramjet.protocol.resp.command.Call;
import io.ramjet.protocol.resp.command.Client;
import io.ramjet.protocol.resp.command.Server;
import io.ramjet.protocol.resp.wire.ReplyWriter;
import io.ramjet.protocol.resp.wire.RespError;
import io.ramjet.spi.protocol.ReplyBuffer;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * The requests that one batch forwards, and the replies of its local commands that must wait for theirs. The batch's
 * thread fills and sends it, the relay's thread settles it, and a later batch writes all its replies at once.
 *
 * <p>The local replies need no ticket of their own. The batch that made them is suspended, so the frontend holds every
 * later reply behind that batch's ticket, and retracts the next ones if it never passes.
 */
final class Round {
    /** What a forwarded request takes on the heap beside its bytes, here and in the relay. */
    static final int OVERHEAD_BYTES = 512;

    // So many bytes of a reply are always kept. Only longer ones count against the node's limit.
    private static final int SMALL_REPLY_BYTES = 1024;

    private final Server server;
    private final Backlog backlog;
    private final int database;
    private final List<Forwarded> requests = new ArrayList<>();
    private final CompletableFuture<Void> settled = new CompletableFuture<>();
    // First the local replies, and then the others in the order of their arrival.
    private final NativeBuffer replies = new NativeBuffer();
    private long requestBytes;
    private int localBytes;
    private int largestReplyBytes;
    private long heldBytes;
    private int unanswered;

    Round(Server server, Backlog backlog, int database) {
        this.server = server;
        this.backlog = backlog;
        this.database = database;
    }

    int size() {
        return requests.size();
    }

    long requestBytes() {
        return requestBytes;
    }

    synchronized int largestReplyBytes() {
        return largestReplyBytes;
    }

    /** Adds a request whose reply belongs at the present end of the call's replies. The backlog counts its bytes. */
    void add(Call call, int slot, int bytes, Dispatch dispatch) {
        boolean muted = call.client().muting() != Client.Muting.NONE;
        requests.add(new Forwarded(call.reply().mark(), slot, !call.command().readOnly(), muted, dispatch));
        requestBytes += bytes;
    }

    /** Takes back the replies that follow the first forwarded request, and sends the requests. */
    CompletableFuture<Void> send(ReplyBuffer out, BitSet scratch) {
        int start = requests.getFirst().place;
        synchronized (this) {
            localBytes = out.size() - start;
            if (localBytes > 0) {
                replies.append(out.address() + start, localBytes);
            }
            server.holdAnyway(localBytes);
            heldBytes = localBytes;
            unanswered = requests.size();
        }
        out.truncate(start);
        // A read that is sent again must not see the writes that followed it. Either its result is saved, or the relay
        // holds those writes back for a round trip.
        for (Forwarded request : requests.reversed()) {
            if (request.writes) {
                scratch.set(request.slot);
            }
            request.once = scratch.get(request.slot);
        }
        scratch.clear();
        requests.forEach(Forwarded::send);
        return settled;
    }

    /** Writes every reply in its place. The round has settled. */
    synchronized void merge(ReplyBuffer out, Call call) {
        int start = requests.getFirst().place;
        int copied = 0;
        for (Forwarded request : requests) {
            copy(copied, request.place - start - copied, out);
            copied = request.place - start;
            if (!request.muted) {
                request.answer(out, call, localBytes - copied);
            }
        }
        copy(copied, localBytes - copied, out);
    }

    /** Frees the replies, once they have all arrived. */
    void release() {
        var _ = settled.thenRun(this::free);
    }

    private synchronized void free() {
        replies.close();
        server.letGo(heldBytes);
        heldBytes = 0;
    }

    private void copy(int offset, int length, ReplyBuffer out) {
        if (length > 0) {
            Memory.copy(replies.address() + offset, out.reserve(length), length);
            out.advance(length);
        }
    }

    /** Returns whether that was the last one. */
    private synchronized boolean keep(Forwarded request, byte @Nullable [] reply, @Nullable Throwable failure) {
        try {
            if (failure != null) {
                request.error = Errands.explain(failure, request.writes);
            } else if (reply == null || reply.length == 0) {
                request.error = RespError.lostReply();
            } else if (!request.muted) {
                keep(request, reply);
            }
        } catch (RuntimeException | OutOfMemoryError e) {
            request.error = dropped("this node lacks the memory: " + e);
        }
        return --unanswered == 0;
    }

    private void keep(Forwarded request, byte[] reply) {
        largestReplyBytes = Math.max(largestReplyBytes, reply.length);
        int counted = reply.length > SMALL_REPLY_BYTES ? reply.length : 0;
        if (counted > 0 && !server.tryHold(counted)) {
            request.error = dropped("the node would hold more than its limit of " + Server.MAX_HELD_BYTES + " bytes");
            return;
        }
        heldBytes += counted;
        request.offset = replies.size();
        request.length = reply.length;
        replies.append(reply);
    }

    private static RespError dropped(String cause) {
        return RespError.of("the command ran at the key's owner, but its reply is dropped, because " + cause);
    }

    /** How a request gets to its owners. */
    sealed interface Dispatch permits Whole, SplitRead {
        /** With {@code once}, a request that is sent again gets its first reply. */
        CompletableFuture<byte[]> send(Server server, int database, int slot, boolean once);
    }

    /** A request that one owner answers. */
    static final class Whole implements Dispatch {
        private final byte[] request;

        Whole(byte[] request) {
            this.request = request;
        }

        @Override
        public CompletableFuture<byte[]> send(Server server, int database, int slot, boolean once) {
            return server.forward(database, slot, once, request);
        }
    }

    private final class Forwarded {
        private final int place;
        private final int slot;
        private final boolean writes;
        private final boolean muted;
        private @Nullable Dispatch dispatch;
        private boolean once;
        private int offset;
        private int length;
        private @Nullable RespError error;

        Forwarded(int place, int slot, boolean writes, boolean muted, Dispatch dispatch) {
            this.place = place;
            this.slot = slot;
            this.writes = writes;
            this.muted = muted;
            this.dispatch = dispatch;
        }

        void send() {
            Dispatch taken = Objects.requireNonNull(dispatch);
            dispatch = null;
            try {
                var _ = taken.send(server, database, slot, once).whenComplete(this::settle);
            } catch (RuntimeException | OutOfMemoryError e) {
                settle(null, e);
            }
        }

        void answer(ReplyBuffer out, Call call, int localBytesToCome) {
            if (error == null && (long) out.size() + length + localBytesToCome > ReplyWriter.MAX_REPLY_BYTES) {
                error = dropped(
                        "the pipeline's replies are over the limit of " + ReplyWriter.MAX_REPLY_BYTES + " bytes");
            }
            if (error != null) {
                call.reply().error(error.getMessage());
            } else {
                copy(offset, length, out);
            }
            if (error != null || Memory.getByte(replies.address() + offset) == '-') {
                call.client().countError();
            }
        }

        private void settle(byte @Nullable [] reply, @Nullable Throwable failure) {
            if (keep(this, reply, failure)) {
                backlog.release(requestBytes);
                settled.complete(null);
            }
        }
    }
}
