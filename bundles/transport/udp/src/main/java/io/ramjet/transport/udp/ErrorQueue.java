package io.ramjet.transport.udp;

import io.ramjet.datagram.PacketDriver;
import io.ramjet.memory.Memory;
import io.ramjet.memory.Pages;
import io.ramjet.poll.Libc;

/**
 * Reads what ICMP has said about a socket's packets, so that a closed port is known after one round trip.
 *
 * <pre>
 *   0  msghdr:   0 name   8 namelen   32 control   40 controllen
 *  64  sockaddr_in: where the packet was going
 *  80  cmsghdr, 16 bytes, and then sock_extended_err:   0 errno   4 origin
 * </pre>
 */
final class ErrorQueue implements AutoCloseable {
    private static final Libc RECVMSG = Libc.ofLong("recvmsg");
    private static final int MSG_ERRQUEUE = 0x2000;
    private static final int ENETUNREACH = 101;
    private static final int ECONNREFUSED = 111;
    private static final int EHOSTUNREACH = 113;
    private static final int NAME = 64;
    private static final int CONTROL = 80;
    private static final int ERRNO = CONTROL + 16;
    private static final int BYTES = 256;

    private final long base = Pages.allocate(BYTES);

    /** Reports up to a burst of errors, and returns how many it read. */
    int drain(int socket, PacketDriver.Sink sink) {
        int count = 0;
        for (; count < PacketDriver.BURST && read(socket); count++) {
            String cause =
                    switch (Memory.getInt(base + ERRNO)) {
                        case ECONNREFUSED -> "Connection refused";
                        case EHOSTUNREACH -> "No route to host";
                        case ENETUNREACH -> "Network is unreachable";
                        default -> null;
                    };
            if (cause != null) {
                sink.onUnreachable(Sockets.getAddress(base + NAME), cause);
            }
        }
        return count;
    }

    @Override
    public void close() {
        Pages.free(base);
    }

    private boolean read(int socket) {
        Memory.fill(base, BYTES, (byte) 0);
        Memory.putLong(base, base + NAME);
        Memory.putInt(base + 8, Sockets.ADDRESS_BYTES);
        Memory.putLong(base + 32, base + CONTROL);
        Memory.putLong(base + 40, BYTES - CONTROL);
        return RECVMSG.call(socket, base, MSG_ERRQUEUE) >= 0;
    }
}
