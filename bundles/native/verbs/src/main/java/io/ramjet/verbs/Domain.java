package io.ramjet.verbs;

import static io.ramjet.verbs.Library.THEIRS;
import static io.ramjet.verbs.Library.VERBS;
import static java.lang.foreign.ValueLayout.JAVA_INT;

import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;

/** A protection domain on one device. Its queue pairs reach the memory that is registered with it, and no other. */
public final class Domain implements AutoCloseable {
    private static final int SMALLEST_MTU_BYTES = 256;

    private final long context;
    private final long domain;

    /** Takes a {@link CmId#device}. Any thread may use it. */
    public Domain(long device) throws VerbsException {
        context = device;
        domain = VERBS.create("ibv_alloc_pd", device);
    }

    /** Who may touch registered memory, besides the device's reading it to send. */
    public enum Access {
        /** The device may write what it receives or fetches. Peers can do nothing. */
        LOCAL,
        /** Peers may also read, and never write. */
        REMOTE_READ
    }

    /** Pins memory, and gives it keys. */
    public Registration register(long address, long bytes, Access access) throws VerbsException {
        // Pages that are pinned for writing stay the process's own when it writes them later.
        int flags = Abi.IBV_ACCESS_LOCAL_WRITE | (access == Access.REMOTE_READ ? Abi.IBV_ACCESS_REMOTE_READ : 0);
        long region = VERBS.create("ibv_reg_mr", domain, address, bytes, flags);
        return new Registration(
                region, THEIRS.get(JAVA_INT, region + Abi.MR_LKEY), THEIRS.get(JAVA_INT, region + Abi.MR_RKEY));
    }

    /** The most that one datagram carries from this port. */
    public int mtuBytes(int port) throws VerbsException {
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment attributes = arena.allocate(Abi.PORT_BYTES, Long.BYTES);
            VERBS.run("ibv_query_port", context, port, attributes.address());
            return SMALLEST_MTU_BYTES << (attributes.get(JAVA_INT, Abi.PORT_ACTIVE_MTU) - Abi.IBV_MTU_256);
        }
    }

    @Override
    public void close() {
        VERBS.call("ibv_dealloc_pd", domain);
    }

    long context() {
        return context;
    }

    long address() {
        return domain;
    }

    /** Registered memory. Closing it voids the keys, and leaves the memory to its owner. */
    public record Registration(long region, int localKey, int remoteKey) implements AutoCloseable {
        @Override
        public void close() {
            VERBS.call("ibv_dereg_mr", region);
        }
    }
}
