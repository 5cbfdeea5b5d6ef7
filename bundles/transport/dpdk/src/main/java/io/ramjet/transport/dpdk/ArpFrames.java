package io.ramjet.transport.dpdk;

import io.ramjet.memory.Memory;

/**
 * ARP for IPv4 on Ethernet, by the address of a frame's first byte.
 *
 * <pre>
 * 14 hardware type   16 protocol type   18 their address lengths   20 operation
 * 22 sender's Ethernet address   28 sender's host   32 target's Ethernet address   38 target's host   42 padding
 * </pre>
 */
final class ArpFrames {
    /** Ethernet's shortest frame. */
    static final int BYTES = 60;

    private static final int TYPES = 14;
    private static final int LENGTHS = 18;
    private static final int OPERATION = 20;
    private static final int SENDER_MAC = 22;
    private static final int SENDER_HOST = 28;
    private static final int TARGET_MAC = 32;
    private static final int TARGET_HOST = 38;
    private static final int END = 42;
    private static final int ETHERNET_AND_IPV4 = 0x0001_0800;
    private static final int SIX_AND_FOUR = 0x0604;
    private static final int REQUEST = 1;
    private static final int REPLY = 2;

    private ArpFrames() {}

    static boolean isWellFormed(long frame, int length) {
        return length >= END
                && Wire.get32(frame + TYPES) == ETHERNET_AND_IPV4
                && Wire.get16(frame + LENGTHS) == SIX_AND_FOUR
                && (isRequest(frame) || Wire.get16(frame + OPERATION) == REPLY)
                && senderMac(frame) != 0
                && (senderMac(frame) & 1) == 0;
    }

    static boolean isRequest(long frame) {
        return Wire.get16(frame + OPERATION) == REQUEST;
    }

    static long senderMac(long frame) {
        return Wire.getMac(frame + SENDER_MAC);
    }

    static int senderHost(long frame) {
        return Wire.get32(frame + SENDER_HOST);
    }

    static int targetHost(long frame) {
        return Wire.get32(frame + TARGET_HOST);
    }

    /** Writes a reply, or with no {@code toMac} a request to all. */
    static void write(long frame, long fromMac, int fromHost, long toMac, int toHost) {
        Frames.address(frame, fromMac, toMac == 0 ? Frames.BROADCAST : toMac, Frames.ARP);
        Wire.put32(frame + TYPES, ETHERNET_AND_IPV4);
        Wire.put16(frame + LENGTHS, SIX_AND_FOUR);
        Wire.put16(frame + OPERATION, toMac == 0 ? REQUEST : REPLY);
        Wire.putMac(frame + SENDER_MAC, fromMac);
        Wire.put32(frame + SENDER_HOST, fromHost);
        Wire.putMac(frame + TARGET_MAC, toMac);
        Wire.put32(frame + TARGET_HOST, toHost);
        Memory.fill(frame + END, BYTES - END, (byte) 0);
    }
}
