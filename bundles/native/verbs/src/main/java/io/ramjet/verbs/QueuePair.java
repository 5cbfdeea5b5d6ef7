package io.ramjet.verbs;

import static io.ramjet.verbs.Library.CM;
import static io.ramjet.verbs.Library.THEIRS;
import static io.ramjet.verbs.Library.VERBS;
import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;

import io.ramjet.memory.Memory;
import io.ramjet.memory.Pages;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;

/**
 * The queue pair of an id, reliable or for datagrams as the id is. It owns the id from then on. Each way to post
 * returns whether the device took the request. Bytes up to {@link #inlineBytes} are copied into the request, so they
 * need no key and are free at once; other memory is the device's until the request has completed.
 */
public final class QueuePair implements AutoCloseable {
    private static final int SGE = Abi.SEND_BYTES;
    private static final int REFUSED = SGE + Abi.SGE_BYTES;
    // A device tells its limit only by refusing.
    private static final int MOST_INLINE_BYTES = 256;
    private static final int LEAST_INLINE_BYTES = 32;

    private final CmId owner;
    private final long pair;
    private final int number;
    private final int inlineBytes;
    private final long request;
    private final MemorySegment post;

    /** At most {@code depth} requests may be posted and not known to have completed. */
    public QueuePair(CmId id, Domain domain, CompletionQueue completions, SharedReceiveQueue receives, int depth)
            throws VerbsException {
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment attributes = arena.allocate(Abi.QP_INIT_BYTES, Long.BYTES);
            attributes.set(JAVA_LONG, Abi.QP_INIT_SEND_CQ, completions.address());
            attributes.set(JAVA_LONG, Abi.QP_INIT_RECV_CQ, completions.address());
            attributes.set(JAVA_LONG, Abi.QP_INIT_SRQ, receives.address());
            attributes.set(JAVA_INT, Abi.QP_INIT_DEPTH, depth);
            attributes.set(JAVA_INT, Abi.QP_INIT_SGES, 1);
            attributes.set(JAVA_INT, Abi.QP_INIT_TYPE, id.isReliable() ? Abi.IBV_QPT_RC : Abi.IBV_QPT_UD);
            inlineBytes = create(id, domain, attributes, MOST_INLINE_BYTES);
        }
        owner = id;
        pair = id.queuePair();
        number = THEIRS.get(JAVA_INT, pair + Abi.QP_NUMBER);
        post = Library.operation(domain.context(), Abi.CONTEXT_POST_SEND);
        request = Pages.allocate(REFUSED + Long.BYTES);
        Memory.fill(request, REFUSED, (byte) 0);
        Memory.putLong(request + Abi.SEND_SGES, request + SGE);
    }

    public int number() {
        return number;
    }

    public int inlineBytes() {
        return inlineBytes;
    }

    /** Sends a message with a word beside it. Without a signal it has a completion only if it fails. */
    public boolean send(long id, int immediate, long address, int length, int localKey, boolean signal) {
        Memory.putInt(request + Abi.SEND_IMMEDIATE, immediate);
        int flags = (signal ? Abi.IBV_SEND_SIGNALED : 0) | inlineFlag(length);
        return post(id, Abi.IBV_WR_SEND_WITH_IMM, flags, address, length, localKey);
    }

    /** Sends a datagram. */
    public boolean sendTo(long id, AddressHandle to, int queuePair, long address, int length, int localKey) {
        Memory.putLong(request + Abi.SEND_AH, to.address());
        Memory.putInt(request + Abi.SEND_REMOTE_QP, queuePair);
        Memory.putInt(request + Abi.SEND_QKEY, Abi.RDMA_UDP_QKEY);
        return post(id, Abi.IBV_WR_SEND, Abi.IBV_SEND_SIGNALED | inlineFlag(length), address, length, localKey);
    }

    /** Fetches the peer's memory by an RDMA read. */
    public boolean read(long id, long remoteAddress, int remoteKey, long address, int length, int localKey) {
        Memory.putLong(request + Abi.SEND_REMOTE_ADDRESS, remoteAddress);
        Memory.putInt(request + Abi.SEND_RKEY, remoteKey);
        return post(id, Abi.IBV_WR_RDMA_READ, Abi.IBV_SEND_SIGNALED, address, length, localKey);
    }

    /** An RDMA write of nothing, which the peer's device answers without its process. */
    public boolean probe(long id) {
        Memory.putLong(request + Abi.SEND_REMOTE_ADDRESS, 0);
        Memory.putInt(request + Abi.SEND_RKEY, 0);
        return post(id, Abi.IBV_WR_RDMA_WRITE, Abi.IBV_SEND_SIGNALED, 0, 0, 0);
    }

    /** Sets how long the peer waits after it found no buffer here, as a code of the InfiniBand specification. */
    public void setNotReadyWait(int code) throws VerbsException {
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment attributes = arena.allocate(Abi.QP_ATTR_BYTES, Long.BYTES);
            attributes.set(JAVA_BYTE, Abi.QP_ATTR_RNR_TIMER, (byte) code);
            VERBS.run("ibv_modify_qp", pair, attributes.address(), Abi.IBV_QP_MIN_RNR_TIMER);
        }
    }

    /** Stops it for good, and tells the peer. What was under way completes as flushed. */
    public void stop() {
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment attributes = arena.allocate(Abi.QP_ATTR_BYTES, Long.BYTES);
            attributes.set(JAVA_INT, Abi.QP_ATTR_STATE, Abi.IBV_QPS_ERR);
            VERBS.call("ibv_modify_qp", pair, attributes.address(), Abi.IBV_QP_STATE);
        }
        owner.disconnect();
    }

    @Override
    public void close() {
        owner.close();
        Pages.free(request);
    }

    static void describe(long entry, long address, int length, int localKey) {
        Memory.putLong(entry + Abi.SGE_ADDRESS, address);
        Memory.putInt(entry + Abi.SGE_LENGTH, length);
        Memory.putInt(entry + Abi.SGE_LKEY, localKey);
    }

    private int inlineFlag(int length) {
        return length > 0 && length <= inlineBytes ? Abi.IBV_SEND_INLINE : 0;
    }

    private boolean post(long id, int opcode, int flags, long address, int length, int localKey) {
        Memory.putLong(request + Abi.SEND_ID, id);
        Memory.putInt(request + Abi.SEND_OPCODE, opcode);
        Memory.putInt(request + Abi.SEND_FLAGS, flags);
        // Some devices take an entry of no bytes for one of 2 GiB.
        Memory.putInt(request + Abi.SEND_SGE_COUNT, length == 0 ? 0 : 1);
        describe(request + SGE, address, length, localKey);
        return Library.operate(post, pair, request, request + REFUSED) == 0;
    }

    private static int create(CmId id, Domain domain, MemorySegment attributes, int inline) throws VerbsException {
        attributes.set(JAVA_INT, Abi.QP_INIT_INLINE, inline);
        try {
            CM.run("rdma_create_qp", id.live(), domain.address(), attributes.address());
            return inline;
        } catch (VerbsException e) {
            if (inline == 0) {
                throw e;
            }
            return create(id, domain, attributes, inline > LEAST_INLINE_BYTES ? inline / 2 : 0);
        }
    }
}
