package io.ramjet.transport.dpdk;

import static io.ramjet.transport.dpdk.Wire.get16;
import static io.ramjet.transport.dpdk.Wire.get32;
import static io.ramjet.transport.dpdk.Wire.get8;
import static io.ramjet.transport.dpdk.Wire.put16;
import static io.ramjet.transport.dpdk.Wire.put32;

import io.ramjet.datagram.Addresses;
import io.ramjet.memory.Memory;
import org.jspecify.annotations.Nullable;

/**
 * Ethernet frames with IPv4 in them, by the address of their first byte. IP options, if any came, move what follows.
 *
 * <pre>
 * Ethernet   0 destination   6 source   12 type
 * IPv4      14 version and header words   16 length   18 id   20 flags and fragment offset   22 time to live
 *           23 protocol   24 checksum   26 source   30 destination
 * UDP       34 source port   36 destination port   38 length   40 checksum   42 payload
 * ICMP      34 type   35 code   36 checksum   42 data, or the start of the packet that an error is about
 * </pre>
 */
final class Frames {
    static final int ETHERNET_BYTES = 14;
    static final int UDP_PAYLOAD = 42;
    static final long BROADCAST = 0xffff_ffff_ffffL;
    static final int IPV4 = 0x0800;
    static final int ARP = 0x0806;
    static final int ICMP = 1;
    static final int UDP = 17;

    private static final int SOURCE_MAC = 6;
    private static final int TYPE = 12;
    // From here on, offsets count from the start of their own header.
    private static final int IP_BYTES = 20;
    private static final int IP_LENGTH = 2;
    private static final int IP_FRAGMENT = 6;
    private static final int IP_PROTOCOL = 9;
    private static final int IP_CHECKSUM = 10;
    private static final int IP_SOURCE = 12;
    private static final int IP_DESTINATION = 16;
    // UDP's header and ICMP's are equally long.
    private static final int BODY_HEADER_BYTES = 8;
    private static final int UDP_DESTINATION = 2;
    private static final int UDP_LENGTH = 4;
    private static final int UDP_CHECKSUM = 6;
    private static final int ICMP_CHECKSUM = 2;

    private static final int VERSION_4_WITHOUT_OPTIONS = 0x4500;
    private static final int DONT_FRAGMENT = 0x4000;
    private static final int MORE_OR_OFFSET = 0x3fff;
    private static final int TIME_TO_LIVE = 64;
    private static final int ECHO_REQUEST = 0x0800;
    private static final int ECHO_REPLY = 0x0000;
    private static final int NETWORK_UNREACHABLE = 0x0300;
    private static final int PORT_UNREACHABLE = 0x0303;

    private Frames() {}

    static long destinationMac(long frame) {
        return Wire.getMac(frame);
    }

    static int type(long frame) {
        return get16(frame + TYPE);
    }

    static void address(long frame, long fromMac, long toMac, int type) {
        Wire.putMac(frame, toMac);
        Wire.putMac(frame + SOURCE_MAC, fromMac);
        put16(frame + TYPE, type);
    }

    /** What is wrong with the IPv4 header of a frame that has come. If nothing is, the other readers may follow. */
    static @Nullable Counter checkIp(long frame, int length) {
        long ip = frame + ETHERNET_BYTES;
        if (length < ETHERNET_BYTES + IP_BYTES || get8(ip) >> 4 != 4) {
            return Counter.DROPPED_MALFORMED_FRAMES;
        }
        int header = headerBytes(ip);
        int total = get16(ip + IP_LENGTH);
        if (header < IP_BYTES || total < header + BODY_HEADER_BYTES || total > length - ETHERNET_BYTES) {
            return Counter.DROPPED_MALFORMED_FRAMES;
        }
        if (Wire.sum(ip, header) != Wire.INTACT) {
            return Counter.DROPPED_BAD_CHECKSUM;
        }
        return (get16(ip + IP_FRAGMENT) & MORE_OR_OFFSET) == 0 ? null : Counter.DROPPED_IP_FRAGMENTS;
    }

    /**
     * What is wrong with the datagram in a frame.
     *
     * @param fromKernel whether the frame may have skipped the network card that was to finish its checksum, as it
     *     does on a veth pair. The field then holds the sum of the pseudo-header alone.
     */
    static @Nullable Counter checkUdp(long frame, boolean fromKernel) {
        long udp = body(frame);
        int length = get16(udp + UDP_LENGTH);
        if (length != bodyBytes(frame) || get16(udp) == 0) {
            return Counter.DROPPED_MALFORMED_FRAMES;
        }
        int given = get16(udp + UDP_CHECKSUM);
        int pseudo = pseudoHeaderSum(frame, length);
        boolean unchecked = given == 0 || (fromKernel && given == pseudo);
        return unchecked || Wire.fold((long) pseudo + Wire.sum(udp, length)) == Wire.INTACT
                ? null
                : Counter.DROPPED_BAD_CHECKSUM;
    }

    static boolean isIntactIcmp(long frame) {
        return Wire.sum(body(frame), bodyBytes(frame)) == Wire.INTACT;
    }

    static int protocol(long frame) {
        return get8(frame + ETHERNET_BYTES + IP_PROTOCOL);
    }

    static int sourceHost(long frame) {
        return get32(frame + ETHERNET_BYTES + IP_SOURCE);
    }

    static int destinationHost(long frame) {
        return get32(frame + ETHERNET_BYTES + IP_DESTINATION);
    }

    /** A datagram's source, as in {@link Addresses}. */
    static long source(long frame) {
        return Addresses.of(sourceHost(frame), get16(body(frame)));
    }

    static long destination(long frame) {
        return Addresses.of(destinationHost(frame), get16(body(frame) + UDP_DESTINATION));
    }

    static long payload(long frame) {
        return body(frame) + BODY_HEADER_BYTES;
    }

    static int payloadBytes(long frame) {
        return bodyBytes(frame) - BODY_HEADER_BYTES;
    }

    /** Puts the IPv4 and UDP headers before a payload that is in place. */
    static void writeUdp(long frame, long from, long to, int payloadBytes) {
        int length = BODY_HEADER_BYTES + payloadBytes;
        long udp = writeIp(frame, Addresses.host(from), Addresses.host(to), UDP, length);
        put32(udp, Addresses.port(from) << Short.SIZE | Addresses.port(to));
        put32(udp + UDP_LENGTH, length << Short.SIZE);
        int sum = Wire.fold((long) pseudoHeaderSum(frame, length) + Wire.sum(udp, length));
        // A checksum of zero would say that there is none.
        put16(udp + UDP_CHECKSUM, sum == Wire.INTACT ? sum : ~sum);
    }

    static boolean isEchoRequest(long frame) {
        return get16(body(frame)) == ECHO_REQUEST;
    }

    static boolean isPortUnreachable(long frame) {
        return get16(body(frame)) == PORT_UNREACHABLE;
    }

    /** Turns an echo request into its reply, and returns the frame's length. */
    static int turnIntoEchoReply(long frame) {
        int length = bodyBytes(frame);
        Memory.copy(body(frame), frame + ETHERNET_BYTES + IP_BYTES, length);
        return turnIntoIcmp(frame, ECHO_REPLY, length);
    }

    /** Turns a datagram into the news that its port is closed, and returns the frame's length. */
    static int turnIntoPortUnreachable(long frame) {
        int quoted = headerBytes(frame + ETHERNET_BYTES) + BODY_HEADER_BYTES;
        Memory.copy(frame + ETHERNET_BYTES, frame + UDP_PAYLOAD, quoted);
        Memory.putLong(frame + ETHERNET_BYTES + IP_BYTES, 0);
        return turnIntoIcmp(frame, PORT_UNREACHABLE, BODY_HEADER_BYTES + quoted);
    }

    /**
     * If this ICMP message says that a datagram found no network, host or port, returns a frame from which that
     * datagram's addresses can be read. Otherwise it returns 0.
     */
    static long undelivered(long frame) {
        int kind = get16(body(frame));
        long ip = payload(frame);
        boolean quotesUdp = kind >= NETWORK_UNREACHABLE
                && kind <= PORT_UNREACHABLE
                && payloadBytes(frame) >= IP_BYTES
                && headerBytes(ip) >= IP_BYTES
                && payloadBytes(frame) >= headerBytes(ip) + BODY_HEADER_BYTES
                && get8(ip + IP_PROTOCOL) == UDP;
        return quotesUdp ? ip - ETHERNET_BYTES : 0;
    }

    private static int turnIntoIcmp(long frame, int kind, int length) {
        long icmp = writeIp(frame, destinationHost(frame), sourceHost(frame), ICMP, length);
        put32(icmp, kind << Short.SIZE);
        put16(icmp + ICMP_CHECKSUM, ~Wire.sum(icmp, length));
        return ETHERNET_BYTES + IP_BYTES + length;
    }

    /** Returns where the header ends. */
    private static long writeIp(long frame, int from, int to, int protocol, int bodyBytes) {
        long ip = frame + ETHERNET_BYTES;
        int total = IP_BYTES + bodyBytes;
        int lifeAndProtocol = TIME_TO_LIVE << Byte.SIZE | protocol;
        long words = (long) VERSION_4_WITHOUT_OPTIONS + total + DONT_FRAGMENT + lifeAndProtocol;
        int sum = Wire.fold(words + Integer.toUnsignedLong(from) + Integer.toUnsignedLong(to));
        put32(ip, VERSION_4_WITHOUT_OPTIONS << Short.SIZE | total);
        put32(ip + IP_FRAGMENT - Short.BYTES, DONT_FRAGMENT);
        put32(ip + IP_CHECKSUM - Short.BYTES, lifeAndProtocol << Short.SIZE | (~sum & 0xffff));
        put32(ip + IP_SOURCE, from);
        put32(ip + IP_DESTINATION, to);
        return ip + IP_BYTES;
    }

    private static int pseudoHeaderSum(long frame, int udpBytes) {
        long hosts = Integer.toUnsignedLong(sourceHost(frame)) + Integer.toUnsignedLong(destinationHost(frame));
        return Wire.fold(hosts + UDP + udpBytes);
    }

    private static long body(long frame) {
        return frame + ETHERNET_BYTES + headerBytes(frame + ETHERNET_BYTES);
    }

    private static int bodyBytes(long frame) {
        return get16(frame + ETHERNET_BYTES + IP_LENGTH) - headerBytes(frame + ETHERNET_BYTES);
    }

    private static int headerBytes(long ip) {
        return (get8(ip) & 0xf) * Integer.BYTES;
    }
}
