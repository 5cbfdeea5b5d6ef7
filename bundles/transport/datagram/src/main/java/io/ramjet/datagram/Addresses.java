package io.ramjet.datagram;

import io.ramjet.spi.transport.Locator;
import java.net.Inet4Address;
import java.net.InetAddress;
import java.net.UnknownHostException;
import java.nio.ByteBuffer;

/** An IPv4 host and a port in one {@code long}, so that a packet allocates nothing. 127.0.0.1 is host 0x7f000001. */
public final class Addresses {
    private static final int PORT_BITS = 16;
    private static final int MAX_PORT = 0xffff;

    private Addresses() {}

    public static long of(int host, int port) {
        return Integer.toUnsignedLong(host) << PORT_BITS | port;
    }

    public static int host(long address) {
        return (int) (address >>> PORT_BITS);
    }

    public static int port(long address) {
        return (int) address & MAX_PORT;
    }

    /** Looks a name up, which may block unless it is numeric. */
    public static long resolve(Locator locator) throws UnknownHostException {
        if (locator.port() < 0 || locator.port() > MAX_PORT) {
            throw new UnknownHostException("a port is from 0 to " + MAX_PORT);
        }
        for (InetAddress candidate : InetAddress.getAllByName(locator.host())) {
            if (candidate.isAnyLocalAddress()) {
                return of(0, locator.port());
            }
            if (candidate instanceof Inet4Address) {
                return of(ByteBuffer.wrap(candidate.getAddress()).getInt(), locator.port());
            }
        }
        throw new UnknownHostException(locator.scheme() + " needs an IPv4 address; use one, or use tcp");
    }

    public static Locator locator(String scheme, long address) {
        int host = host(address);
        String dotted = (host >>> 24) + "." + (host >>> 16 & 0xff) + "." + (host >>> 8 & 0xff) + "." + (host & 0xff);
        return new Locator(scheme, dotted, port(address));
    }
}
