package io.ramjet.transport.shm;

import io.ramjet.spi.transport.Locator;
import java.io.IOException;
import java.net.InetAddress;
import java.net.NetworkInterface;
import java.util.HexFormat;
import java.util.List;

/**
 * The socket's name for a locator: {@code ramjet-shm/ADDRESS/PORT}, with the address in hexadecimal, or {@code any}.
 * Such names belong to a network namespace, as ports do, so a locator means the same node as it does for TCP.
 */
final class Places {
    static final String LOOPBACK = "127.0.0.1";

    private static final String ANY = "any";

    private Places() {}

    /** The address of a locator's host, which must be this machine's. */
    static InetAddress resolve(Locator locator) throws IOException {
        if (locator.port() < 0 || locator.port() > 0xffff) {
            throw new IOException("a port is at most 65535");
        }
        InetAddress address = InetAddress.getByName(locator.host());
        if (!address.isLoopbackAddress()
                && !address.isAnyLocalAddress()
                && NetworkInterface.getByInetAddress(address) == null) {
            throw new IOException("that is another machine, which shared memory cannot reach; use tcp");
        }
        return address;
    }

    static String name(InetAddress address, int port) {
        return name(address.isAnyLocalAddress() ? ANY : HexFormat.of().formatHex(address.getAddress()), port);
    }

    /** The names under which a caller looks for a listener, the closest match first. */
    static List<String> candidates(Locator locator) throws IOException {
        return List.of(name(resolve(locator), locator.port()), name(ANY, locator.port()));
    }

    private static String name(String address, int port) {
        return "ramjet-shm/" + address + "/" + port;
    }
}
