package io.ramjet.transport.dpdk;

import io.ramjet.api.ErrorCode;
import io.ramjet.api.RamjetException;
import io.ramjet.datagram.Addresses;
import java.net.Inet4Address;
import java.nio.ByteBuffer;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/**
 * A port's place in IPv4.
 *
 * @param gateway the router for hosts outside the subnet, or 0 for none
 */
record Subnet(int host, int prefix, int gateway) {
    private static final int RESERVED = 0xf000_0000;
    private static final int RESERVED_PREFIX = 4;
    private static final int LOOPBACK_OCTET = 127;
    private static final int MULTICAST_NIBBLE = 0xe;
    // A longer prefix leaves no room for a network and a broadcast address.
    private static final int LONGEST_WITH_BROADCAST = 30;

    /** Takes the values of {@code dpdk.address} and {@code dpdk.gateway}. */
    static Subnet parse(String address, @Nullable String gateway) {
        String[] parts = address.split("/", -1);
        int prefix = parts.length == 2 && parts[1].matches("[0-9]{1,2}") ? Integer.parseInt(parts[1]) : 0;
        Subnet subnet = new Subnet(parseHost(parts[0]), prefix, gateway == null ? 0 : parseHost(gateway));
        if (prefix < 1 || prefix >= Integer.SIZE || !subnet.isUnicast(subnet.host)) {
            throw new RamjetException(
                    ErrorCode.INVALID_ARGUMENT,
                    "dpdk.address is a host's IPv4 address and prefix, such as 10.0.0.5/24, not '" + address + "'");
        }
        if (gateway != null && !subnet.isNeighbour(subnet.gateway)) {
            throw new RamjetException(
                    ErrorCode.INVALID_ARGUMENT,
                    "dpdk.gateway is the IPv4 address of another host in " + address + ", not '" + gateway + "'");
        }
        return subnet;
    }

    /**
     * An address for one end of a memif link, in 240.0.0.0/4, which no network routes. It is random so that no node
     * takes another's locator for its own.
     */
    static Subnet random(RandomGenerator random) {
        return new Subnet(RESERVED | random.nextInt(1, ~RESERVED), RESERVED_PREFIX, 0);
    }

    static String text(int host) {
        return Addresses.locator(DpdkProvider.NAME, Addresses.of(host, 0)).host();
    }

    /** Whether the address can be that of one host on a wire. */
    boolean isUnicast(int other) {
        int octet = other >>> 24;
        int hostBits = other & ~mask();
        boolean isWholeSubnet =
                contains(other) && prefix <= LONGEST_WITH_BROADCAST && (hostBits == 0 || hostBits == ~mask());
        return octet != 0 && octet != LOOPBACK_OCTET && octet >> 4 != MULTICAST_NIBBLE && other != -1 && !isWholeSubnet;
    }

    /** Whether it is another host on this wire. */
    boolean isNeighbour(int other) {
        return other != host && contains(other) && isUnicast(other);
    }

    /** The host that frames for the other go to, or 0 if there is no route. */
    int nextHop(int other) {
        return !isUnicast(other) ? 0 : contains(other) ? other : gateway;
    }

    @Override
    public String toString() {
        return text(host) + "/" + prefix;
    }

    private boolean contains(int other) {
        return ((other ^ host) & mask()) == 0;
    }

    private int mask() {
        return -1 << (Integer.SIZE - prefix);
    }

    /** Returns 0, which is no host, for anything but four numbers with dots. */
    private static int parseHost(String text) {
        try {
            return text.matches("[0-9]+(\\.[0-9]+){3}")
                    ? ByteBuffer.wrap(Inet4Address.ofLiteral(text).getAddress()).getInt()
                    : 0;
        } catch (IllegalArgumentException e) {
            return 0;
        }
    }
}
