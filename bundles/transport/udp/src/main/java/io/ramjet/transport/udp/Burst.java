package io.ramjet.transport.udp;

import io.ramjet.datagram.PacketDriver;
import io.ramjet.datagram.PacketNetwork;
import io.ramjet.memory.Memory;
import io.ramjet.memory.Pages;

/**
 * The arguments of {@code recvmmsg} or {@code sendmmsg} for a burst of packets, on a 64-bit Linux.
 *
 * <pre>
 * 32 x mmsghdr, 64 bytes:  0 name   8 namelen   16 iov   24 iovlen   32 control   40 controllen   48 flags   56 len
 * 32 x iovec, 16 bytes:    0 base   8 len
 * 32 x sockaddr_in
 * 32 x room for a packet
 * </pre>
 */
final class Burst implements AutoCloseable {
    // The kernel cuts a longer datagram down to this, which is still too long for the protocol.
    private static final int ROOM_BYTES = PacketNetwork.MAX_PACKET_BYTES + 64;
    private static final int HEADER_BYTES = 64;
    private static final int VECTOR_BYTES = 16;
    private static final int VECTORS = PacketDriver.BURST * HEADER_BYTES;
    private static final int NAMES = VECTORS + PacketDriver.BURST * VECTOR_BYTES;
    private static final int ROOMS = NAMES + PacketDriver.BURST * Sockets.ADDRESS_BYTES;
    private static final int BYTES = ROOMS + PacketDriver.BURST * ROOM_BYTES;

    private final long base = Pages.map(BYTES);

    Burst() {
        for (int i = 0; i < PacketDriver.BURST; i++) {
            Memory.putLong(header(i), name(i));
            Memory.putInt(header(i) + 8, Sockets.ADDRESS_BYTES);
            Memory.putLong(header(i) + 16, vector(i));
            Memory.putLong(header(i) + 24, 1);
            Memory.putLong(vector(i), room(i));
            Memory.putLong(vector(i) + 8, ROOM_BYTES);
        }
    }

    long header(int index) {
        return base + (long) index * HEADER_BYTES;
    }

    long name(int index) {
        return base + NAMES + (long) index * Sockets.ADDRESS_BYTES;
    }

    long room(int index) {
        return base + ROOMS + (long) index * ROOM_BYTES;
    }

    int receivedBytes(int index) {
        return Memory.getInt(header(index) + 56);
    }

    void address(int index, long peer, int length) {
        Sockets.putAddress(name(index), peer);
        Memory.putLong(vector(index) + 8, length);
    }

    @Override
    public void close() {
        Pages.unmap(base, BYTES);
    }

    private long vector(int index) {
        return base + VECTORS + (long) index * VECTOR_BYTES;
    }
}
