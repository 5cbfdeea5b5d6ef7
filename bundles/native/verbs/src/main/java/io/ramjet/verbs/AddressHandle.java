package io.ramjet.verbs;

import static io.ramjet.verbs.Library.VERBS;
import static java.lang.foreign.ValueLayout.JAVA_BYTE;

import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;

/** The way to a port, for datagrams. It must stay open until the sends that name it have completed. */
public final class AddressHandle implements AutoCloseable {
    /** What the device writes before each datagram that it receives. */
    public static final int HEADER_BYTES = Abi.GRH_BYTES;

    private final long handle;

    private AddressHandle(long handle) {
        this.handle = handle;
    }

    /** The way that the connection manager found. */
    public static AddressHandle of(Domain domain, CmEvent.Route route) throws VerbsException {
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment attributes = arena.allocate(Abi.AH_BYTES, Long.BYTES);
            MemorySegment.copy(route.attributes(), 0, attributes, JAVA_BYTE, 0, Abi.AH_BYTES);
            return new AddressHandle(VERBS.create("ibv_create_ah", domain.address(), attributes.address()));
        }
    }

    /** The way back to the sender of a datagram, which came into this buffer through this port. */
    public static AddressHandle back(Domain domain, CompletionQueue completions, int index, long buffer, int port)
            throws VerbsException {
        return new AddressHandle(
                VERBS.create("ibv_create_ah_from_wc", domain.address(), completions.at(index), buffer, port));
    }

    @Override
    public void close() {
        VERBS.call("ibv_destroy_ah", handle);
    }

    long address() {
        return handle;
    }
}
