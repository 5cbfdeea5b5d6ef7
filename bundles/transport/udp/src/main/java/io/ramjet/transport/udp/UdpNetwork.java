package io.ramjet.transport.udp;

import io.ramjet.datagram.PacketDriver;
import io.ramjet.datagram.PacketNetwork;
import io.ramjet.poll.Sentry;
import io.ramjet.spi.transport.Loop;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.LongAdder;

/** The kernel's network. A port has a socket for each loop, so loops share nothing. */
final class UdpNetwork implements PacketNetwork {
    private final Sentry sentry;
    private final int maxPacketBytes;
    private final LongAdder unsendable = new LongAdder();

    UdpNetwork(int mtu) throws IOException {
        maxPacketBytes = mtu - Sockets.HEADERS_BYTES;
        sentry = new Sentry("ramjet-udp-sentry");
    }

    @Override
    public String mechanism() {
        return "recvmmsg";
    }

    @Override
    public Route route(long peer) throws IOException {
        try (Sockets sockets = new Sockets()) {
            Route route = sockets.route(peer);
            return new Route(route.localHost(), Math.min(route.packetBytes(), maxPacketBytes));
        }
    }

    @Override
    public List<PacketDriver> bind(long address, List<Loop> loops) throws IOException {
        List<PacketDriver> drivers = new ArrayList<>();
        try (Sockets sockets = new Sockets()) {
            for (Loop loop : loops) {
                boolean first = drivers.isEmpty();
                int socket = sockets.bind(first ? address : drivers.getFirst().local(), !first);
                try {
                    if (first && loops.size() > 1) {
                        sockets.share(socket);
                    } else if (!first) {
                        sockets.steer(socket, loops.size());
                    }
                    drivers.add(new UdpDriver(socket, sockets, sentry, loop, unsendable));
                } catch (IOException e) {
                    Sockets.close(socket);
                    throw e;
                }
            }
        } catch (IOException e) {
            drivers.forEach(PacketDriver::close);
            throw e;
        }
        return drivers;
    }

    @Override
    public Map<String, Long> statistics() {
        return Map.of("dropped_unsendable", unsendable.sum());
    }

    @Override
    public void close() {
        sentry.close();
    }
}
