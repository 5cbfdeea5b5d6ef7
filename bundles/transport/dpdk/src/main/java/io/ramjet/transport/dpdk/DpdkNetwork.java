package io.ramjet.transport.dpdk;

import io.ramjet.datagram.Addresses;
import io.ramjet.datagram.PacketDriver;
import io.ramjet.datagram.PacketNetwork;
import io.ramjet.dpdk.Device;
import io.ramjet.spi.transport.Loop;
import java.io.IOException;
import java.util.List;
import java.util.Map;

/** One transport's use of a port. */
final class DpdkNetwork implements PacketNetwork {
    private final SharedPort shared;

    DpdkNetwork(DpdkSettings settings) {
        shared = SharedPort.join(settings, this);
    }

    @Override
    public String mechanism() {
        return shared.port().device().name();
    }

    @Override
    public Route route(long peer) throws IOException {
        Subnet subnet = shared.subnet();
        Device device = shared.port().device();
        int host = Addresses.host(peer);
        if (!subnet.isUnicast(host)) {
            throw new IOException("no DPDK port has that address; use the one that the node advertises for dpdk");
        }
        if (subnet.nextHop(host) == 0) {
            throw new IOException("it is outside " + subnet + "; set dpdk.address to its subnet, or set dpdk.gateway");
        }
        if (host != subnet.host() && shared.port().link() == 0 && device.isMemif() && !device.isMemifClient()) {
            throw new IOException("no process is at the other end of the memif link " + device.socket());
        }
        return new Route(subnet.host(), shared.packetBytes());
    }

    /** The host is not looked at. A node asks with the kernel's address, and the port has but its own. */
    @Override
    public List<PacketDriver> bind(long address, List<Loop> loops) throws IOException {
        return List.copyOf(shared.bind(Addresses.port(address), loops));
    }

    @Override
    public Map<String, Long> statistics() {
        return shared.statistics(this);
    }

    @Override
    public void close() {
        shared.leave(this);
    }
}
