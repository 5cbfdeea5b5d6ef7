package io.ramjet.transport.dpdk;

import io.ramjet.memory.Memory;

/** Numbers in network order, Ethernet addresses with their first byte lowest, and the Internet checksum. */
final class Wire {
    /** What {@link #fold} gives for bytes that hold their right checksum. */
    static final int INTACT = 0xffff;

    private Wire() {}

    static int get8(long address) {
        return Byte.toUnsignedInt(Memory.getByte(address));
    }

    static int get16(long address) {
        return Short.toUnsignedInt(Short.reverseBytes(Memory.getShort(address)));
    }

    static void put16(long address, int value) {
        Memory.putShort(address, Short.reverseBytes((short) value));
    }

    static int get32(long address) {
        return Integer.reverseBytes(Memory.getInt(address));
    }

    static void put32(long address, int value) {
        Memory.putInt(address, Integer.reverseBytes(value));
    }

    static long getMac(long address) {
        return Integer.toUnsignedLong(Memory.getInt(address))
                | Short.toUnsignedLong(Memory.getShort(address + Integer.BYTES)) << Integer.SIZE;
    }

    static void putMac(long address, long mac) {
        Memory.putInt(address, (int) mac);
        Memory.putShort(address + Integer.BYTES, (short) (mac >>> Integer.SIZE));
    }

    /** The one's complement sum of the range's 16-bit words. Adding in the machine's order only swaps the result. */
    static int sum(long address, int length) {
        long sum = 0;
        int done = 0;
        for (; done + Long.BYTES <= length; done += Long.BYTES) {
            long word = Memory.getLong(address + done);
            sum += (word & 0xffff_ffffL) + (word >>> Integer.SIZE);
        }
        for (; done + Short.BYTES <= length; done += Short.BYTES) {
            sum += Short.toUnsignedInt(Memory.getShort(address + done));
        }
        if (done < length) {
            sum += get8(address + done);
        }
        return Short.toUnsignedInt(Short.reverseBytes((short) fold(sum)));
    }

    /** Brings a sum of sums back to 16 bits. */
    static int fold(long sum) {
        long folded = (sum & 0xffff_ffffL) + (sum >>> Integer.SIZE);
        folded = (folded & 0xffff) + (folded >>> Short.SIZE);
        folded = (folded & 0xffff) + (folded >>> Short.SIZE);
        return (int) ((folded & 0xffff) + (folded >>> Short.SIZE));
    }
}
