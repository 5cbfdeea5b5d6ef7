package io.ramjet.frontend;

import io.ramjet.spi.protocol.ProtocolSession;
import io.ramjet.spi.store.ReplyGate;
import io.ramjet.spi.transport.Connection;
import org.jspecify.annotations.Nullable;

/** A connection's replies on their way out, in order: first those that may leave, then those that are held. */
final class Outbox {
    // What the transport has to copy when the peer stops reading is at most one piece.
    private static final int PIECE_BYTES = 128 << 10;

    private final Connection connection;
    private final ReplyGate gate;
    private final Tally sentBytes;
    private final ByteQueue bytes = new ByteQueue();
    private final HeldBatches held = new HeldBatches();
    private int readyBytes;
    private int lastPieceBytes;
    private long sends;
    private boolean intact = true;
    // Set when the journal failed under a request that was half done: its reply must not leave when it comes.
    private @Nullable String doubt;

    Outbox(Connection connection, ReplyGate gate, Tally sentBytes) {
        this.connection = connection;
        this.gate = gate;
        this.sentBytes = sentBytes;
    }

    /** Sends or keeps a batch's replies, and leaves the scratch empty. */
    void add(Replies replies, long ticket, HeldBatches.Kind kind) {
        int length = replies.size();
        int sent = 0;
        intact = false;
        try {
            if (held.count() > 0 || doubt != null || !passes(ticket)) {
                held.add(ticket, length, kind);
            } else {
                sent = readyBytes == 0 ? send(replies.address(), length) : 0;
                readyBytes += length - sent;
            }
            if (sent < length) {
                replies.moveTo(bytes, sent);
            }
            intact = true;
        } finally {
            // The scratch may be the loop's, and nothing in it may reach another connection.
            replies.clear();
        }
    }

    /** Has the next replies wait for this ticket as well as their own. */
    void holdNextFor(long ticket) {
        if (!passes(ticket)) {
            held.add(ticket, 0, HeldBatches.Kind.SUSPENDED);
        }
    }

    /**
     * Lets go of the held batches that pass by now; and of the others too, as errors, if the journal is stuck.
     *
     * @param session null while another thread uses it, which puts off the errors
     */
    void release(@Nullable ProtocolSession session) {
        while (held.count() > 0 && doubt == null && passes(held.firstTicket())) {
            readyBytes += held.removeFirst();
        }
        if (held.count() > 0 && session != null) {
            String failure = gate.failure();
            if (failure != null || doubt != null) {
                intact = false;
                retract(session, failure);
                intact = true;
            }
        }
    }

    /** Sends what may leave, as far as the connection takes it. */
    void flush() {
        if (readyBytes > 0) {
            int sent = send(bytes.address(), readyBytes);
            readyBytes -= sent;
            bytes.drop(sent);
        }
    }

    /** False once a call has thrown half way, after which nothing more may be sent. */
    boolean isIntact() {
        return intact;
    }

    boolean isEmpty() {
        return bytes.isEmpty();
    }

    int size() {
        return bytes.size();
    }

    /** The memory in use, with the piece that a transport keeps while it is not writable. */
    int footprint() {
        return bytes.footprint() + (connection.isWritable() ? 0 : lastPieceBytes);
    }

    int heldBatches() {
        return held.count();
    }

    /** Grows whenever bytes leave. */
    long sends() {
        return sends;
    }

    void clear() {
        bytes.clear();
        held.clear();
        readyBytes = 0;
    }

    private boolean passes(long ticket) {
        return ticket == ReplyGate.NO_WAIT || gate.passes(ticket);
    }

    private int send(long address, int length) {
        int sent = 0;
        while (sent < length && connection.isWritable()) {
            int piece = Math.min(PIECE_BYTES, length - sent);
            connection.send(address + sent, piece);
            sent += piece;
            lastPieceBytes = piece;
            sends++;
        }
        sentBytes.add(sent);
        return sent;
    }

    private void retract(ProtocolSession session, @Nullable String failure) {
        long next = bytes.address() + readyBytes;
        long end = bytes.address() + bytes.size();
        try (Replies settled = new Replies()) {
            while (held.count() > 0) {
                HeldBatches.Kind kind = held.firstKind();
                boolean passes = passes(held.firstTicket());
                if (failure == null && !passes) {
                    break;
                }
                String cause = doubt != null || passes ? doubt : failure;
                int length = held.removeFirst();
                if (cause == null || kind == HeldBatches.Kind.FAREWELL) {
                    settled.append(next, length);
                } else {
                    if (length > 0) {
                        session.retract(next, length, cause, settled);
                    }
                    boolean doubtful = kind == HeldBatches.Kind.SUSPENDED && !passes;
                    doubt = doubtful || (length == 0 && doubt != null) ? cause : null;
                }
                next += length;
            }
            int settledBytes = settled.size();
            settled.append(next, (int) (end - next));
            bytes.truncate(readyBytes);
            settled.moveTo(bytes, 0);
            readyBytes += settledBytes;
        }
    }
}
