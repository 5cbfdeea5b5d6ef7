package io.ramjet.transport.infiniband;

import io.ramjet.datagram.DatagramTransport;
import io.ramjet.spi.Clock;
import io.ramjet.spi.transport.Connection;
import io.ramjet.spi.transport.Listener;
import io.ramjet.spi.transport.Locator;
import io.ramjet.spi.transport.Loop;
import io.ramjet.spi.transport.Receiver;
import io.ramjet.spi.transport.Transport;
import java.io.IOException;
import java.net.Inet4Address;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.security.SecureRandom;
import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.locks.ReadWriteLock;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import java.util.function.Function;

/** Reliable connections and the datagram protocol as one transport. Its user cannot tell which a connection is. */
final class InfinibandTransport implements Transport {
    private static final String CLOSED = "the transport is closed";

    private final Fabric fabric;
    private final DatagramNetwork network;
    private final Transport datagrams;
    // The manager's thread has these while it runs.
    private final Set<Dial> dials = new HashSet<>();
    // A listen calls the libraries from its caller's thread, so a close must wait for it.
    private final ReadWriteLock life = new ReentrantReadWriteLock();
    private volatile boolean closed;

    InfinibandTransport(InfinibandSettings settings, List<Loop> loops) {
        fabric = new Fabric(settings, loops);
        network = new DatagramNetwork(fabric);
        datagrams = new DatagramTransport(settings.datagrams(), network, loops, Clock.SYSTEM, new SecureRandom());
    }

    @Override
    public String mechanism() {
        return network.mechanism();
    }

    @Override
    public Loop loop() {
        return fabric.loops().getFirst();
    }

    @Override
    public List<Loop> loops() {
        return fabric.loops();
    }

    @Override
    public Listener listen(Locator locator, Function<Connection, Receiver> acceptor) throws IOException {
        life.readLock().lock();
        try {
            InetSocketAddress address;
            ReliableListener reliable;
            try {
                address = resolve(locator, "set bind to");
                reliable = new ReliableListener(fabric, address, acceptor);
            } catch (IOException e) {
                throw new IOException("cannot listen on " + locator.address() + ": " + e.getMessage(), e);
            }
            InetAddress host = address.getAddress();
            return host instanceof Inet4Address || host.isAnyLocalAddress() ? both(reliable, acceptor) : reliable;
        } finally {
            life.readLock().unlock();
        }
    }

    @Override
    public CompletableFuture<Connection> connect(
            Locator locator, Duration timeout, Function<Connection, Receiver> factory) {
        CompletableFuture<Connection> result = new CompletableFuture<>();
        try {
            Dial.Order order = new Dial.Order(locator, resolve(locator, "use"), timeout, factory);
            Dial dial = new Dial(fabric, network, datagrams, order, result, dials);
            fabric.manager().execute(dial::start);
        } catch (IOException | RuntimeException e) {
            result.completeExceptionally(Dial.failure(locator, closed ? CLOSED : e.getMessage()));
        }
        return result;
    }

    @Override
    public Map<String, Long> statistics() {
        Map<String, Long> all = fabric.counters().snapshot();
        datagrams.statistics().forEach((name, value) -> all.merge(name, value, Long::sum));
        return all;
    }

    @Override
    public void close() {
        life.writeLock().lock();
        try {
            if (closed) {
                return;
            }
            closed = true;
        } finally {
            life.writeLock().unlock();
        }
        fabric.stopManager();
        List.copyOf(dials).forEach(dial -> dial.fail(CLOSED));
        try {
            datagrams.close();
        } finally {
            fabric.close();
        }
    }

    private Listener both(Listener reliable, Function<Connection, Receiver> acceptor) throws IOException {
        try {
            return new Both(reliable, datagrams.listen(reliable.locator(), acceptor));
        } catch (IOException | RuntimeException e) {
            reliable.close();
            throw e;
        }
    }

    private InetSocketAddress resolve(Locator locator, String mend) throws IOException {
        if (closed) {
            throw new IOException(CLOSED);
        }
        InetAddress host = InetAddress.getByName(locator.host());
        if (host.isLoopbackAddress()) {
            throw new IOException("InfiniBand has no loopback; " + mend
                    + " the address of an interface that has an RDMA device, as `rdma link` lists them");
        }
        return new InetSocketAddress(host, locator.port());
    }

    private record Both(Listener reliable, Listener unreliable) implements Listener {
        @Override
        public Locator locator() {
            return reliable.locator();
        }

        @Override
        public void close() {
            reliable.close();
            unreliable.close();
        }
    }
}
