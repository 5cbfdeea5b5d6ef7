package io.ramjet.transport.infiniband;

import io.ramjet.transport.infiniband.Counters.Counter;
import io.ramjet.verbs.Domain;
import io.ramjet.verbs.VerbsException;
import java.util.ArrayList;
import java.util.List;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One loop's registered buffers of one size, known by number. It grows by slabs up to a limit, and never shrinks. */
final class BufferPool implements AutoCloseable {
    static final int NONE = -1;

    private static final Logger LOG = LoggerFactory.getLogger(BufferPool.class);
    private static final int SLAB_BYTES = 512 << 10;
    private static final long RETRY_NS = 10_000_000_000L;

    private final Device device;
    private final Domain.Access access;
    private final int bufferBytes;
    private final int perSlab;
    private final List<Slab> slabs = new ArrayList<>();
    private final int[] free;
    private int freeCount;
    private long refusedAtNs = System.nanoTime() - RETRY_NS;

    BufferPool(Device device, Domain.Access access, int bufferBytes, int maxBytes) {
        this.device = device;
        this.access = access;
        this.bufferBytes = bufferBytes;
        perSlab = SLAB_BYTES / bufferBytes;
        free = new int[maxBytes / SLAB_BYTES * perSlab];
    }

    /** Adds a slab. A pool that others rely on gets its first at once, so that it can always make progress. */
    void grow() throws VerbsException {
        slabs.add(Slab.map(device, SLAB_BYTES, access));
        for (int i = 1; i <= perSlab; i++) {
            free[freeCount++] = slabs.size() * perSlab - i;
        }
    }

    /** Returns a buffer, or {@link #NONE}. */
    int take() {
        if (freeCount == 0 && !tryToGrow()) {
            return NONE;
        }
        device.counters().count(Counter.BUFFERS_IN_USE);
        return free[--freeCount];
    }

    void give(int buffer) {
        device.counters().add(Counter.BUFFERS_IN_USE, -1);
        free[freeCount++] = buffer;
    }

    long address(int buffer) {
        return slabs.get(buffer / perSlab).address() + (long) (buffer % perSlab) * bufferBytes;
    }

    Domain.Registration keys(int buffer) {
        return slabs.get(buffer / perSlab).keys();
    }

    @Override
    public void close() {
        slabs.forEach(Slab::close);
        slabs.clear();
    }

    private boolean tryToGrow() {
        if (slabs.size() * perSlab == free.length || System.nanoTime() - refusedAtNs < RETRY_NS) {
            return false;
        }
        try {
            grow();
            return true;
        } catch (VerbsException e) {
            refusedAtNs = System.nanoTime();
            LOG.warn("InfiniBand goes on with the buffers that it has: {}", e.getMessage());
            return false;
        }
    }
}
