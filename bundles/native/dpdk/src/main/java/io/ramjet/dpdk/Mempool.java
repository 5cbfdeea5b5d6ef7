package io.ramjet.dpdk;

import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;
import static java.lang.foreign.ValueLayout.JAVA_LONG_UNALIGNED;
import static java.lang.foreign.ValueLayout.JAVA_SHORT_UNALIGNED;

import io.ramjet.api.ErrorCode;
import io.ramjet.api.RamjetException;
import io.ramjet.dpdk.Layout.Item;
import io.ramjet.memory.Bounds;
import java.lang.foreign.Arena;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.lang.invoke.MethodHandle;
import java.util.LongSummaryStatistics;
import java.util.stream.LongStream;

/**
 * The buffers of one port. Take and free them only under the port's lock: DPDK's ring spins for a thread that was
 * preempted inside it.
 */
public final class Mempool {
    private static final Library LIBRARY = Eal.library();
    private static final MethodHandle DEQUEUE = Linker.nativeLinker()
            .downcallHandle(
                    FunctionDescriptor.of(JAVA_INT, JAVA_LONG, JAVA_LONG, JAVA_INT), Linker.Option.critical(false));
    private static final MethodHandle FREE = Linker.nativeLinker()
            .downcallHandle(
                    LIBRARY.symbol("rte_pktmbuf_free_bulk"),
                    FunctionDescriptor.ofVoid(JAVA_LONG, JAVA_INT),
                    Linker.Option.critical(false));
    private static final int MAX_OPS = 16;
    private static final int MAX_MBUF_HEADER_BYTES = 512;

    private final long address;
    private final MemorySegment dequeue;

    private Mempool(long address, int buffers) {
        this.address = address;
        int index = intAt(address + LIBRARY.get(Item.RTE_MEMPOOL__OPS_INDEX));
        if (intAt(address + LIBRARY.get(Item.RTE_MEMPOOL__SIZE)) != buffers || index < 0 || index >= MAX_OPS) {
            throw misfit("rte_mempool");
        }
        long ops = LIBRARY.symbol("rte_mempool_ops_table").address()
                + LIBRARY.get(Item.RTE_MEMPOOL_OPS_TABLE__OPS)
                + (long) index * LIBRARY.get(Item.RTE_MEMPOOL_OPS__SIZEOF);
        dequeue = MemorySegment.ofAddress(longAt(ops + LIBRARY.get(Item.RTE_MEMPOOL_OPS__DEQUEUE)));
    }

    /** Makes a pool, or finds the one that an earlier try made. It has no cache, since no thread is a DPDK core. */
    static Mempool create(EalLog log, String name, int buffers, int roomBytes, int socket) {
        try (Arena arena = Arena.ofConfined()) {
            long text = arena.allocateFrom(name + "-" + roomBytes).address();
            int bytes = LIBRARY.get(Item.HEADROOM) + roomBytes;
            long address = LIBRARY.callWide("rte_mempool_lookup", text);
            if (address == 0) {
                address = LIBRARY.callWide("rte_pktmbuf_pool_create", text, buffers, 0, 0, bytes, socket);
            }
            if (address == 0) {
                throw log.failure(
                        "make " + buffers + " buffers of " + bytes + " bytes",
                        -12,
                        "install its pools (Debian: librte-mempool-ring23), and give it more huge pages, or more"
                                + " memory with -m in dpdk.eal");
            }
            Mempool pool = new Mempool(address, buffers);
            pool.inspect(arena.allocate(JAVA_LONG, buffers), buffers, bytes);
            return pool;
        }
    }

    /** Takes so many buffers, or none, and writes their addresses to the array. Each needs {@link Mbuf#reset}. */
    public boolean take(long array, int count) {
        try {
            return (int) DEQUEUE.invokeExact(dequeue, address, array, count) == 0;
        } catch (Throwable e) {
            throw new LinkageError("rte_mempool_ops_dequeue_bulk", e);
        }
    }

    public void free(long array, int count) {
        try {
            FREE.invokeExact(array, count);
        } catch (Throwable e) {
            throw new LinkageError("rte_pktmbuf_free_bulk", e);
        }
    }

    /** How many buffers are out, those in a network card's rings included. */
    public int inUse() {
        return LIBRARY.call("rte_mempool_in_use_count", address);
    }

    long address() {
        return address;
    }

    // A DPDK that was built with other options can have the layout's ABI and not its offsets.
    private void inspect(MemorySegment array, int buffers, int bytes) {
        if (!take(array.address(), buffers)) {
            return;
        }
        long[] all = array.toArray(JAVA_LONG);
        free(array.address(), buffers);
        long mbuf = all[0];
        long header = longAt(mbuf + LIBRARY.get(Item.RTE_MBUF__BUF_ADDR)) - mbuf;
        if (longAt(mbuf + LIBRARY.get(Item.RTE_MBUF__POOL)) != address
                || header <= 0
                || header > MAX_MBUF_HEADER_BYTES
                || shortAt(mbuf + LIBRARY.get(Item.RTE_MBUF__BUF_LEN)) != bytes
                || shortAt(mbuf + LIBRARY.get(Item.RTE_MBUF__DATA_OFF)) != LIBRARY.get(Item.HEADROOM)
                || shortAt(mbuf + LIBRARY.get(Item.RTE_MBUF__NB_SEGS)) != 1) {
            throw misfit("rte_mbuf");
        }
        LongSummaryStatistics span = LongStream.of(all).summaryStatistics();
        Bounds.admit(span.getMin(), span.getMax() + header + bytes - span.getMin());
    }

    static long longAt(long address) {
        return Library.at(address, Long.BYTES).get(JAVA_LONG_UNALIGNED, 0);
    }

    private static int intAt(long address) {
        return Library.at(address, Integer.BYTES).get(ValueLayout.JAVA_INT_UNALIGNED, 0);
    }

    private static int shortAt(long address) {
        return Short.toUnsignedInt(Library.at(address, Short.BYTES).get(JAVA_SHORT_UNALIGNED, 0));
    }

    private static RamjetException misfit(String struct) {
        return new RamjetException(
                ErrorCode.UNAVAILABLE,
                "the layout of " + struct + " does not fit the installed DPDK; " + Layout.MEND + ", then restart");
    }
}
