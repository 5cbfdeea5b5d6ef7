package io.ramjet.transport.infiniband;

import io.ramjet.datagram.Addresses;
import io.ramjet.datagram.PacketDriver;
import io.ramjet.datagram.PacketNetwork;
import io.ramjet.spi.transport.Loop;
import io.ramjet.transport.infiniband.Counters.Counter;
import io.ramjet.transport.infiniband.Greeting.Verdict;
import io.ramjet.verbs.CmEvent;
import io.ramjet.verbs.CmId;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.SequencedMap;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Unreliable queue pairs as a network for the datagram protocol. A port is an id of the connection manager, which
 * tells those who ask the number of a queue pair behind it. The side that listens learns the way back from a packet.
 */
final class DatagramNetwork implements PacketNetwork {
    private static final Logger LOG = LoggerFactory.getLogger(DatagramNetwork.class);
    private static final int MAX_REMEMBERED = 16_384;

    private final Fabric fabric;
    private final SequencedMap<Long, Way> ways = new LinkedHashMap<>();
    private final SequencedMap<Integer, Route> routes = new LinkedHashMap<>();
    private volatile int generation;

    /** How to reach a listener: from the interface with this address, as the connection manager said. */
    record Way(int localHost, CmEvent.Route route) {}

    DatagramNetwork(Fabric fabric) {
        this.fabric = fabric;
    }

    static InetSocketAddress socketAddress(int host, int port) throws IOException {
        byte[] bytes = ByteBuffer.allocate(Integer.BYTES).putInt(host).array();
        return new InetSocketAddress(InetAddress.getByAddress(bytes), port);
    }

    @Override
    public String mechanism() {
        return "verbs on " + String.join(", ", fabric.deviceNames());
    }

    @Override
    public synchronized Route route(long peer) throws IOException {
        Route route = routes.get(Addresses.host(peer));
        if (route == null) {
            throw new IOException("no RDMA device is known to reach it");
        }
        return route;
    }

    @Override
    public List<PacketDriver> bind(long address, List<Loop> loops) throws IOException {
        CmId id = fabric.newId(false);
        try {
            id.bind(socketAddress(Addresses.host(address), Addresses.port(address)));
            long local = Addresses.of(Addresses.host(address), id.local().getPort());
            AtomicInteger open = new AtomicInteger(loops.size());
            List<DatagramDriver> drivers = new ArrayList<>();
            for (Loop loop : loops) {
                drivers.add(new DatagramDriver(fabric, this, loop, local, () -> {
                    if (open.decrementAndGet() == 0) {
                        id.close();
                    }
                }));
            }
            // A port that the system chose is a caller's, and only needs to be unique on this host.
            if (Addresses.port(address) != 0) {
                id.onEvent(event -> answer(event, drivers));
                id.listen(ReliableListener.BACKLOG);
            }
            return List.copyOf(drivers);
        } catch (IOException e) {
            id.close();
            throw e;
        }
    }

    @Override
    public void close() {}

    /** Notes a listener's answer. */
    void found(CmId id, CmEvent.Route route) throws IOException {
        int localHost = host(id.local());
        int mtuBytes = fabric.device(id.device()).domain().mtuBytes(id.devicePort());
        InetSocketAddress remote = id.remote();
        synchronized (this) {
            remember(ways, Addresses.of(host(remote), remote.getPort()), new Way(localHost, route));
            reach(host(remote), localHost, DatagramPair.payloadBytes(mtuBytes));
            generation++;
        }
    }

    /** Notes the route to a host. */
    synchronized void reach(int host, int localHost, int packetBytes) {
        remember(routes, host, new Route(localHost, packetBytes));
    }

    synchronized @Nullable Way way(long peer) {
        return ways.get(peer);
    }

    /** It changes whenever a {@link #way} may have, as when a listener has restarted. */
    int generation() {
        return generation;
    }

    private void answer(CmEvent event, List<DatagramDriver> drivers) {
        if (event.kind() != CmEvent.Kind.CONNECT_REQUEST) {
            return;
        }
        try (CmId request = event.id()) {
            Greeting greeting = Greeting.parse(event.data());
            if (greeting == null) {
                fabric.counters().count(Counter.DROPPED_REQUESTS);
                request.reject(fabric.greeting(Verdict.FOREIGN));
                return;
            }
            try {
                // A caller that asks again must hear of the same queue pair, since it may have connections there.
                DatagramDriver driver = drivers.get(Math.floorMod(greeting.identity(), drivers.size()));
                DatagramPair pair = driver.pairAt(host(request.local()));
                reach(host(request.remote()), pair.host(), pair.payloadBytes());
                request.accept(fabric.greeting(Verdict.WELCOME), pair.queuePair());
            } catch (IOException e) {
                LOG.warn("Refusing a peer the datagram queue pair: {}", e.getMessage());
                fabric.counters().count(Counter.DROPPED_REQUESTS);
                request.reject(fabric.greeting(Verdict.FAILED));
            }
        }
    }

    private static int host(InetSocketAddress address) {
        return ByteBuffer.wrap(address.getAddress().getAddress()).getInt();
    }

    private static <K, V> void remember(SequencedMap<K, V> map, K key, V value) {
        map.putLast(key, value);
        if (map.size() > MAX_REMEMBERED) {
            map.pollFirstEntry();
        }
    }
}
