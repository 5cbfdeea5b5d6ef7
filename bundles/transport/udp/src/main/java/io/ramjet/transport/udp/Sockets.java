package io.ramjet.transport.udp;

import io.ramjet.datagram.Addresses;
import io.ramjet.datagram.PacketDriver;
import io.ramjet.datagram.PacketNetwork.Route;
import io.ramjet.memory.Memory;
import io.ramjet.memory.Pages;
import io.ramjet.poll.Libc;
import java.io.IOException;

/** Makes and sets up Linux's UDP sockets. It has scratch memory, so it is for one thread and a short time. */
final class Sockets implements AutoCloseable {
    /** The size of a {@code sockaddr_in}. */
    static final int ADDRESS_BYTES = 16;

    /** What the IPv4 and UDP headers take of an MTU. */
    static final int HEADERS_BYTES = 28;

    private static final Libc SOCKET = Libc.ofInt("socket");
    private static final Libc BIND = Libc.ofInt("bind");
    private static final Libc CONNECT = Libc.ofInt("connect");
    private static final Libc GETSOCKNAME = Libc.ofInt("getsockname");
    private static final Libc SETSOCKOPT = Libc.ofInt("setsockopt");
    private static final Libc GETSOCKOPT = Libc.ofInt("getsockopt");
    private static final Libc CLOSE = Libc.ofInt("close");

    private static final short AF_INET = 2;
    private static final int DGRAM_NONBLOCK_CLOEXEC = 2 | 0x800 | 0x80000;
    private static final int SOL_IP = 0;
    private static final int IP_RECVERR = 11;
    private static final int IP_MTU = 14;
    private static final int SOL_SOCKET = 1;
    private static final int SO_SNDBUF = 7;
    private static final int SO_RCVBUF = 8;
    private static final int SO_REUSEPORT = 15;
    private static final int SO_ATTACH_REUSEPORT_CBPF = 51;
    private static final int BPF_LOAD_BYTE = 0x30;
    private static final int BPF_MODULO = 0x94;
    private static final int BPF_RETURN = 0x16;
    // The kernel cuts these down to net.core.rmem_max and wmem_max.
    private static final int RECEIVE_BUFFER_BYTES = 4 << 20;
    private static final int SEND_BUFFER_BYTES = 256 << 10;

    private final long value = Pages.allocate(64);
    private final long size = value + ADDRESS_BYTES;
    private final long program = value + 32;

    static void putAddress(long at, long address) {
        Memory.putShort(at, AF_INET);
        Memory.putShort(at + 2, Short.reverseBytes((short) Addresses.port(address)));
        Memory.putInt(at + 4, Integer.reverseBytes(Addresses.host(address)));
        Memory.putLong(at + 8, 0);
    }

    static long getAddress(long at) {
        int port = Short.toUnsignedInt(Short.reverseBytes(Memory.getShort(at + 2)));
        return Addresses.of(Integer.reverseBytes(Memory.getInt(at + 4)), port);
    }

    static void close(int socket) {
        CLOSE.call(socket);
    }

    /** Asks the kernel's routing table. Connecting a UDP socket sends nothing. */
    Route route(long peer) throws IOException {
        int socket = open();
        try {
            putAddress(value, peer);
            check(CONNECT.call(socket, value, ADDRESS_BYTES));
            return new Route(Addresses.host(local(socket)), option(socket, SOL_IP, IP_MTU) - HEADERS_BYTES);
        } finally {
            close(socket);
        }
    }

    /** A socket that is bound alone, or one that joins others which {@link #share} their address. */
    int bind(long address, boolean joins) throws IOException {
        int socket = open();
        try {
            setOption(socket, SOL_SOCKET, SO_RCVBUF, RECEIVE_BUFFER_BYTES);
            setOption(socket, SOL_SOCKET, SO_SNDBUF, SEND_BUFFER_BYTES);
            setOption(socket, SOL_IP, IP_RECVERR, 1);
            if (joins) {
                share(socket);
            }
            putAddress(value, address);
            check(BIND.call(socket, value, ADDRESS_BYTES));
            return socket;
        } catch (IOException e) {
            close(socket);
            throw e;
        }
    }

    /** Lets other sockets join. It comes after the first bind, so that another node's first bind is still refused. */
    void share(int socket) throws IOException {
        setOption(socket, SOL_SOCKET, SO_REUSEPORT, 1);
    }

    /** Has the kernel pick among the sockets of an address by a packet's lane. One that cannot hashes the source. */
    void steer(int socket, int sockets) {
        Memory.putLong(program, BPF_LOAD_BYTE | (long) PacketDriver.LANE_OFFSET << 32);
        Memory.putLong(program + 8, BPF_MODULO | (long) sockets << 32);
        Memory.putLong(program + 16, BPF_RETURN);
        Memory.putLong(value, 3);
        Memory.putLong(value + 8, program);
        SETSOCKOPT.call(socket, SOL_SOCKET, SO_ATTACH_REUSEPORT_CBPF, value, 16, 0);
    }

    long local(int socket) throws IOException {
        Memory.putInt(size, ADDRESS_BYTES);
        check(GETSOCKNAME.call(socket, value, size));
        return getAddress(value);
    }

    /** About half of the receive buffer goes to the kernel's own records of the packets. */
    int capacityBytes(int socket) throws IOException {
        return option(socket, SOL_SOCKET, SO_RCVBUF) / 2;
    }

    @Override
    public void close() {
        Pages.free(value);
    }

    private static int open() throws IOException {
        return (int) check(SOCKET.call(AF_INET, DGRAM_NONBLOCK_CLOEXEC, 0));
    }

    private void setOption(int socket, int level, int name, int setting) throws IOException {
        Memory.putInt(value, setting);
        SETSOCKOPT.check(SETSOCKOPT.call(socket, level, name, value, Integer.BYTES, 0));
    }

    private int option(int socket, int level, int name) throws IOException {
        Memory.putInt(size, Integer.BYTES);
        GETSOCKOPT.check(GETSOCKOPT.call(socket, level, name, value, size, 0));
        return Memory.getInt(value);
    }

    private static long check(long result) throws IOException {
        if (result < 0) {
            throw new IOException(Libc.describe((int) -result));
        }
        return result;
    }
}
