package io.ramjet.verbs;

import static io.ramjet.verbs.Library.CM;
import static io.ramjet.verbs.Library.THEIRS;
import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;
import static java.lang.foreign.ValueLayout.JAVA_SHORT;

import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.net.Inet6Address;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.nio.ByteOrder;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;

/** What a socket is to TCP: a {@code struct rdma_cm_id}. It passes from thread to thread, and has one owner. */
public final class CmId implements AutoCloseable {
    private static final ValueLayout.OfShort PORT = JAVA_SHORT.withOrder(ByteOrder.BIG_ENDIAN);
    // The most that the field holds. For a receiver that is not ready it means for ever.
    private static final byte RETRIES = 7;

    private final EventChannel channel;
    private final long id;
    private final boolean reliable;
    private final AtomicBoolean closed = new AtomicBoolean();
    private volatile Consumer<CmEvent> handler = _ -> {};

    CmId(EventChannel channel, long id, boolean reliable) {
        this.channel = channel;
        this.id = id;
        this.reliable = reliable;
    }

    public boolean isReliable() {
        return reliable;
    }

    /** Sets who gets its events, on the channel's thread. */
    public void onEvent(Consumer<CmEvent> next) {
        handler = next;
    }

    public void bind(InetSocketAddress address) throws VerbsException {
        try (Arena arena = Arena.ofConfined()) {
            CM.run("rdma_bind_addr", live(), write(address, arena));
        }
    }

    public void listen(int backlog) throws VerbsException {
        CM.run("rdma_listen", live(), backlog);
    }

    public void resolveAddress(InetSocketAddress address, int timeoutMs) throws VerbsException {
        try (Arena arena = Arena.ofConfined()) {
            CM.run("rdma_resolve_addr", live(), 0, write(address, arena), timeoutMs);
        }
    }

    public void resolveRoute(int timeoutMs) throws VerbsException {
        CM.run("rdma_resolve_route", live(), timeoutMs);
    }

    /** Has a packet sent again after 4.096 µs times two to this power. An old kernel keeps its own time. */
    public void setAckTimeout(int exponent) {
        try (Arena arena = Arena.ofConfined()) {
            long value = arena.allocateFrom(JAVA_BYTE, (byte) exponent).address();
            CM.call("rdma_set_option", live(), Abi.RDMA_OPTION_ID, Abi.RDMA_OPTION_ID_ACK_TIMEOUT, value, 1);
        }
    }

    /** Asks for a connection, or with an id for datagrams for the way to the listener's queue pair. */
    public void connect(byte[] data) throws VerbsException {
        negotiate("rdma_connect", data, 0);
    }

    /** Grants a request, and names the queue pair that serves it. */
    public void accept(byte[] data, QueuePair pair) throws VerbsException {
        negotiate("rdma_accept", data, pair.number());
    }

    /** Refuses a request, if its sender still waits, and closes. */
    public void reject(byte[] data) {
        try (Arena arena = Arena.ofConfined()) {
            CM.call("rdma_reject", live(), arena.allocateFrom(JAVA_BYTE, data).address(), data.length);
        }
        close();
    }

    /** Tells the peer, if there is one. */
    public void disconnect() {
        CM.call("rdma_disconnect", live());
    }

    /** Its device, as the address of a context that lasts as long as the process; zero if it has none yet. */
    public long device() {
        return THEIRS.get(JAVA_LONG, live() + Abi.ID_VERBS);
    }

    /** The number of its device's port. */
    public int devicePort() {
        return Byte.toUnsignedInt(THEIRS.get(JAVA_BYTE, live() + Abi.ID_PORT));
    }

    public InetSocketAddress local() {
        return read(live() + Abi.ID_SOURCE);
    }

    public InetSocketAddress remote() {
        return read(live() + Abi.ID_DESTINATION);
    }

    /** Destroys it, and its queue pair. */
    @Override
    public void close() {
        if (!closed.getAndSet(true)) {
            channel.forget(id);
            if (queuePair() != 0) {
                CM.call("rdma_destroy_qp", id);
            }
            CM.call("rdma_destroy_id", id);
        }
    }

    long live() {
        if (closed.get()) {
            throw new IllegalStateException("the id is closed");
        }
        return id;
    }

    long queuePair() {
        return THEIRS.get(JAVA_LONG, id + Abi.ID_QP);
    }

    void handle(CmEvent event) {
        handler.accept(event);
    }

    private void negotiate(String function, byte[] data, int queuePair) throws VerbsException {
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment param = arena.allocate(Abi.PARAM_BYTES, Long.BYTES);
            param.set(
                    JAVA_LONG,
                    Abi.PARAM_DATA,
                    arena.allocateFrom(JAVA_BYTE, data).address());
            param.set(JAVA_BYTE, Abi.PARAM_DATA_LENGTH, (byte) data.length);
            param.set(JAVA_BYTE, Abi.PARAM_READS_IN, (byte) Abi.RDMA_MAX_RESP_RES);
            param.set(JAVA_BYTE, Abi.PARAM_READS_OUT, (byte) Abi.RDMA_MAX_INIT_DEPTH);
            param.set(JAVA_BYTE, Abi.PARAM_RETRIES, RETRIES);
            param.set(JAVA_BYTE, Abi.PARAM_RNR_RETRIES, RETRIES);
            param.set(JAVA_INT, Abi.PARAM_QP, queuePair);
            CM.run(function, live(), param.address());
        }
    }

    private static long write(InetSocketAddress address, Arena arena) {
        MemorySegment struct = arena.allocate(Abi.IN6_BYTES, Long.BYTES);
        byte[] host = address.getAddress().getAddress();
        struct.set(PORT, Abi.IN4_PORT, (short) address.getPort());
        if (address.getAddress() instanceof Inet6Address wide) {
            struct.set(JAVA_SHORT, 0, (short) Abi.AF_INET6);
            struct.set(JAVA_INT, Abi.IN6_SCOPE, wide.getScopeId());
            MemorySegment.copy(host, 0, struct, JAVA_BYTE, Abi.IN6_ADDRESS, host.length);
        } else {
            struct.set(JAVA_SHORT, 0, (short) Abi.AF_INET);
            MemorySegment.copy(host, 0, struct, JAVA_BYTE, Abi.IN4_ADDRESS, host.length);
        }
        return struct.address();
    }

    private static InetSocketAddress read(long struct) {
        MemorySegment host = THEIRS.get(JAVA_SHORT, struct) == Abi.AF_INET6
                ? THEIRS.asSlice(struct + Abi.IN6_ADDRESS, 16)
                : THEIRS.asSlice(struct + Abi.IN4_ADDRESS, 4);
        try {
            int port = Short.toUnsignedInt(THEIRS.get(PORT, struct + Abi.IN4_PORT));
            return new InetSocketAddress(InetAddress.getByAddress(host.toArray(JAVA_BYTE)), port);
        } catch (UnknownHostException e) {
            throw new IllegalStateException("an address has 4 or 16 bytes", e);
        }
    }
}
