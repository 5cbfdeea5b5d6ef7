package io.ramjet.datagram;

import io.ramjet.spi.Clock;
import io.ramjet.spi.transport.Connection;
import io.ramjet.spi.transport.Listener;
import io.ramjet.spi.transport.Locator;
import io.ramjet.spi.transport.Loop;
import io.ramjet.spi.transport.Receiver;
import io.ramjet.spi.transport.Transport;
import java.io.IOException;
import java.net.BindException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/** The protocol as a transport, on loops that are not its own. Calls go to the loops in turn. */
public final class DatagramTransport implements Transport {
    private static final long UNBIND_PATIENCE_SECONDS = 5;
    // Far enough to be never, and near enough that differences of times do not overflow.
    private static final long LONGEST_NS = Long.MAX_VALUE / 4;

    private final DatagramSettings settings;
    private final PacketNetwork network;
    private final List<Loop> loops;
    private final List<Station> stations = new ArrayList<>();
    // For each loop, the endpoints that it calls from, by their host.
    private final List<Map<Integer, Endpoint>> callers = new ArrayList<>();
    private final List<Port> ports = new CopyOnWriteArrayList<>();
    private final AtomicInteger turn = new AtomicInteger();
    private final AtomicBoolean closed = new AtomicBoolean();

    /**
     * Takes the network over, and closes it in the end. The loops must poll after each task. All of them draw on the
     * one source of randomness, which should be secure, since ids are all that keeps strangers out of a connection.
     */
    public DatagramTransport(
            DatagramSettings settings, PacketNetwork network, List<Loop> loops, Clock clock, RandomGenerator random) {
        if (loops.isEmpty()) {
            throw new IllegalArgumentException("a transport needs at least one loop");
        }
        this.settings = settings;
        this.network = network;
        this.loops = List.copyOf(loops);
        for (Loop loop : loops) {
            Counters counters = new Counters();
            stations.add(new Station(loop, settings, network, clock, random, counters, new BufferPool(counters)));
            callers.add(new LinkedHashMap<>());
        }
    }

    @Override
    public String mechanism() {
        return network.mechanism();
    }

    @Override
    public Loop loop() {
        return loops.getFirst();
    }

    @Override
    public List<Loop> loops() {
        return loops;
    }

    @Override
    public synchronized Listener listen(Locator locator, Function<Connection, Receiver> acceptor) throws IOException {
        try {
            if (closed.get()) {
                throw new IOException("the transport is closed");
            }
            long address = Addresses.resolve(locator);
            Listener again = listenAgain(locator, address, acceptor);
            if (again != null) {
                return again;
            }
            // A lane is one byte.
            List<PacketDriver> drivers = network.bind(address, loops.subList(0, Math.min(loops.size(), 256)));
            Port port = new Port(stations, drivers, Addresses.host(address));
            ports.add(port);
            Listener listener = Objects.requireNonNull(port.listen(locatorOf(port, locator, address), acceptor));
            port.endpoints().forEach(endpoint -> endpoint.station().loop().execute(endpoint::start));
            return listener;
        } catch (IOException e) {
            BindException failure = new BindException(
                    "cannot listen for " + settings.scheme() + " on " + locator.address() + ": " + e.getMessage());
            failure.initCause(e);
            throw failure;
        }
    }

    @Override
    public CompletableFuture<Connection> connect(
            Locator locator, Duration timeout, Function<Connection, Receiver> factory) {
        long timeoutNs = Math.clamp(TimeUnit.NANOSECONDS.convert(timeout), 1, LONGEST_NS);
        Call call = new Call(locator, timeoutNs, factory, new CompletableFuture<>());
        try {
            long peer = Addresses.resolve(locator);
            int index = Math.floorMod(turn.getAndIncrement(), loops.size());
            loops.get(index).execute(() -> dial(index, call, peer));
        } catch (IOException e) {
            call.fail(String.valueOf(e.getMessage()));
        } catch (RejectedExecutionException stopped) {
            call.fail("the transport is closed");
        }
        return call.result();
    }

    @Override
    public Map<String, Long> statistics() {
        Map<String, Long> sums = new TreeMap<>(network.statistics());
        stations.forEach(station -> station.counters().addTo(sums));
        return Collections.unmodifiableMap(sums);
    }

    @Override
    public synchronized void close() {
        if (closed.getAndSet(true)) {
            return;
        }
        ports.forEach(Port::surrender);
        List<CompletableFuture<?>> done = new ArrayList<>();
        for (int i = 0; i < loops.size(); i++) {
            int index = i;
            Loop loop = loops.get(index);
            try {
                done.add(CompletableFuture.runAsync(() -> closeOn(index), loop.isCurrent() ? Runnable::run : loop));
            } catch (RejectedExecutionException stopped) {
                closeOn(index);
            }
        }
        try {
            CompletableFuture.allOf(done.toArray(CompletableFuture<?>[]::new)).join();
        } finally {
            network.close();
        }
    }

    // A port that has lost its listener either still serves connections, or is on its way out.
    private @Nullable Listener listenAgain(Locator locator, long address, Function<Connection, Receiver> acceptor) {
        ports.removeIf(port -> port.unbound().isDone());
        for (Port port : ports) {
            if (port.answersTo(address) && !port.isOpen()) {
                Listener listener = port.listen(locatorOf(port, locator, address), acceptor);
                if (listener != null) {
                    return listener;
                }
            }
            if (Addresses.port(port.address()) == Addresses.port(address) && port.isLeaving()) {
                port.unbound()
                        .copy()
                        .completeOnTimeout(false, UNBIND_PATIENCE_SECONDS, TimeUnit.SECONDS)
                        .join();
            }
        }
        return null;
    }

    // The user's name for the host stays, unless the network has put the port elsewhere.
    private Locator locatorOf(Port port, Locator asked, long address) {
        return Addresses.host(port.address()) == Addresses.host(address)
                ? new Locator(settings.scheme(), asked.host(), Addresses.port(port.address()))
                : Addresses.locator(settings.scheme(), port.address());
    }

    private void dial(int index, Call call, long peer) {
        try {
            if (closed.get()) {
                throw new IOException("the transport is closed");
            }
            PacketNetwork.Route route = network.route(peer);
            Endpoint endpoint = callers.get(index).get(route.localHost());
            if (endpoint == null) {
                List<PacketDriver> drivers =
                        network.bind(Addresses.of(route.localHost(), 0), List.of(loops.get(index)));
                endpoint = new Endpoint(stations.get(index), drivers.getFirst(), Admission.NONE, 0);
                callers.get(index).put(route.localHost(), endpoint);
                endpoint.start();
            }
            endpoint.dial(call, peer, route);
        } catch (IOException | RuntimeException e) {
            call.fail(String.valueOf(e.getMessage()));
        }
    }

    private void closeOn(int index) {
        callers.get(index).values().forEach(Endpoint::close);
        for (Port port : ports) {
            if (index < port.endpoints().size()) {
                port.endpoints().get(index).close();
            }
        }
        stations.get(index).pool().freeSpares();
    }
}
