package io.ramjet.transport.dpdk;

import java.net.Inet4Address;
import java.nio.ByteBuffer;
import java.util.Arrays;

/** Frames built from the RFCs' fields on the heap, with none of the transport's code. */
final class Handmade {
    static final long ALL = 0xffff_ffff_ffffL;

    private Handmade() {}

    static int host(String dotted) {
        return ByteBuffer.wrap(Inet4Address.ofLiteral(dotted).getAddress()).getInt();
    }

    static byte[] ethernet(long from, long to, int type, byte[] body) {
        return ByteBuffer.allocate(14 + body.length)
                .put(mac(to))
                .put(mac(from))
                .putShort((short) type)
                .put(body)
                .array();
    }

    static byte[] arp(int operation, long fromMac, int from, long toMac, int to) {
        return ByteBuffer.allocate(46)
                .putShort((short) 1)
                .putShort((short) 0x0800)
                .put((byte) 6)
                .put((byte) 4)
                .putShort((short) operation)
                .put(mac(fromMac))
                .putInt(from)
                .put(mac(toMac))
                .putInt(to)
                .array();
    }

    static byte[] ip(int from, int to, int protocol, byte[] body) {
        return ip(from, to, protocol, 0x4000, 0, body);
    }

    static byte[] ip(int from, int to, int protocol, int fragment, int optionWords, byte[] body) {
        int header = 20 + 4 * optionWords;
        ByteBuffer packet = ByteBuffer.allocate(header + body.length)
                .put((byte) (0x40 + header / 4))
                .put((byte) 0)
                .putShort((short) (header + body.length))
                .putShort((short) 0)
                .putShort((short) fragment)
                .put((byte) 64)
                .put((byte) protocol)
                .putShort((short) 0)
                .putInt(from)
                .putInt(to);
        packet.putShort(10, checksum(Arrays.copyOf(packet.array(), header)));
        return packet.put(header, body).array();
    }

    static byte[] udp(int from, int fromPort, int to, int toPort, byte[] payload) {
        short length = (short) (8 + payload.length);
        ByteBuffer withPseudoHeader = ByteBuffer.allocate(12 + length)
                .putInt(from)
                .putInt(to)
                .putShort((short) 17)
                .putShort(length)
                .putShort((short) fromPort)
                .putShort((short) toPort)
                .putShort(length)
                .putShort((short) 0)
                .put(payload);
        short checksum = checksum(withPseudoHeader.array());
        withPseudoHeader.putShort(18, checksum == 0 ? -1 : checksum);
        return Arrays.copyOfRange(withPseudoHeader.array(), 12, 12 + length);
    }

    static byte[] icmp(int type, int code, int rest, byte[] data) {
        ByteBuffer message = ByteBuffer.allocate(8 + data.length)
                .put((byte) type)
                .put((byte) code)
                .putShort((short) 0)
                .putInt(rest)
                .put(data);
        return message.putShort(2, checksum(message.array())).array();
    }

    private static short checksum(byte[] bytes) {
        int sum = 0;
        for (int i = 0; i < bytes.length; i++) {
            sum += (bytes[i] & 0xff) << (i % 2 == 0 ? 8 : 0);
            sum = (sum & 0xffff) + (sum >>> 16);
        }
        return (short) ~sum;
    }

    private static byte[] mac(long mac) {
        return Arrays.copyOf(
                ByteBuffer.allocate(8).putLong(Long.reverseBytes(mac)).array(), 6);
    }
}
