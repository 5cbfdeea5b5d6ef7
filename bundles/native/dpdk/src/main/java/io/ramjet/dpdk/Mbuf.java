package io.ramjet.dpdk;

import io.ramjet.dpdk.Layout.Item;
import io.ramjet.memory.Memory;

/** Reads and writes a {@code struct rte_mbuf}, the buffer of one frame, by its address. */
public final class Mbuf {
    private static final Library LIBRARY = Eal.library();
    private static final int BUF_ADDR = LIBRARY.get(Item.RTE_MBUF__BUF_ADDR);
    private static final int DATA_OFF = LIBRARY.get(Item.RTE_MBUF__DATA_OFF);
    private static final int NB_SEGS = LIBRARY.get(Item.RTE_MBUF__NB_SEGS);
    private static final int OL_FLAGS = LIBRARY.get(Item.RTE_MBUF__OL_FLAGS);
    private static final int PKT_LEN = LIBRARY.get(Item.RTE_MBUF__PKT_LEN);
    private static final int DATA_LEN = LIBRARY.get(Item.RTE_MBUF__DATA_LEN);
    private static final short HEADROOM = (short) LIBRARY.get(Item.HEADROOM);

    private Mbuf() {}

    /** The address of the frame. */
    public static long frame(long mbuf) {
        return Memory.getLong(mbuf + BUF_ADDR) + Short.toUnsignedInt(Memory.getShort(mbuf + DATA_OFF));
    }

    public static int length(long mbuf) {
        return Short.toUnsignedInt(Memory.getShort(mbuf + DATA_LEN));
    }

    /** Whether the frame goes on in other buffers. Such a buffer can only be freed. */
    public static boolean isChained(long mbuf) {
        return Memory.getShort(mbuf + NB_SEGS) != 1;
    }

    /** Makes a new or received buffer ready to send a frame of this length, and returns where that goes. */
    public static long reset(long mbuf, int length) {
        Memory.putShort(mbuf + DATA_OFF, HEADROOM);
        Memory.putLong(mbuf + OL_FLAGS, 0);
        Memory.putInt(mbuf + PKT_LEN, length);
        Memory.putShort(mbuf + DATA_LEN, (short) length);
        return Memory.getLong(mbuf + BUF_ADDR) + HEADROOM;
    }
}
