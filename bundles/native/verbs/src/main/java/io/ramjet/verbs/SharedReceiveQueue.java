package io.ramjet.verbs;

import static io.ramjet.verbs.Library.VERBS;
import static java.lang.foreign.ValueLayout.JAVA_INT;

import io.ramjet.memory.Memory;
import io.ramjet.memory.Pages;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;

/** Buffers into which any number of queue pairs receive. */
public final class SharedReceiveQueue implements AutoCloseable {
    private static final int SGE = Abi.RECV_BYTES;
    private static final int REFUSED = SGE + Abi.SGE_BYTES;

    private final long queue;
    private final long request;
    private final MemorySegment post;

    public SharedReceiveQueue(Domain domain, int depth) throws VerbsException {
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment attributes = arena.allocate(Abi.SRQ_INIT_BYTES, Long.BYTES);
            attributes.set(JAVA_INT, Abi.SRQ_INIT_DEPTH, depth);
            attributes.set(JAVA_INT, Abi.SRQ_INIT_SGES, 1);
            queue = VERBS.create("ibv_create_srq", domain.address(), attributes.address());
        }
        post = Library.operation(domain.context(), Abi.CONTEXT_POST_SRQ_RECV);
        request = Pages.allocate(REFUSED + Long.BYTES);
        Memory.fill(request, REFUSED, (byte) 0);
        Memory.putLong(request + Abi.RECV_SGES, request + SGE);
        Memory.putInt(request + Abi.RECV_SGE_COUNT, 1);
    }

    /** Adds a buffer, and returns whether the device took it. */
    public boolean post(long id, long address, int length, int localKey) {
        Memory.putLong(request + Abi.RECV_ID, id);
        QueuePair.describe(request + SGE, address, length, localKey);
        return Library.operate(post, queue, request, request + REFUSED) == 0;
    }

    @Override
    public void close() {
        VERBS.call("ibv_destroy_srq", queue);
        Pages.free(request);
    }

    long address() {
        return queue;
    }
}
