package io.ramjet.itests.sim.world;

import io.ramjet.spi.transport.Connection;
import io.ramjet.spi.transport.Listener;
import io.ramjet.spi.transport.Locator;
import io.ramjet.spi.transport.Loop;
import io.ramjet.spi.transport.Receiver;
import io.ramjet.spi.transport.Transport;
import java.net.ConnectException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;

/** A transport with one loop, whose connections behave as TCP's do. */
final class SimulatedTransport implements Transport {
    static final String SCHEME = "tcp";

    static final long LOOP_DELAY_NS = 60 * World.US;

    final SimulatedProcess process;
    final SimulatedThread loop;
    final SimulatedRegions regions;

    private final Network network;
    private final World world;
    private final List<Locator> bound = new ArrayList<>();
    private final Set<SimulatedConnection> connections = new LinkedHashSet<>();

    /** Something that listens. */
    record Port(SimulatedTransport owner, Function<Connection, Receiver> acceptor) {}

    SimulatedTransport(Network network, SimulatedProcess process) {
        this.network = network;
        this.world = network.world;
        this.process = process;
        this.loop = process.newThread(LOOP_DELAY_NS);
        regions = new SimulatedRegions(network, process);
        process.atEnd(() -> {
            bound.forEach(network.ports::remove);
            List.copyOf(connections).forEach(SimulatedConnection::abort);
        });
    }

    @Override
    public String mechanism() {
        return "simulated";
    }

    @Override
    public Loop loop() {
        return loop;
    }

    @Override
    public Listener listen(Locator locator, Function<Connection, Receiver> acceptor) {
        if (process.isAlive()) {
            network.ports.put(locator, new Port(this, acceptor));
            bound.add(locator);
        }
        return new Listener() {
            @Override
            public Locator locator() {
                return locator;
            }

            @Override
            public void close() {
                if (bound.remove(locator) && process.isAlive()) {
                    network.ports.remove(locator);
                }
            }
        };
    }

    @Override
    public CompletableFuture<Connection> connect(
            Locator locator, Duration timeout, Function<Connection, Receiver> factory) {
        Attempt attempt = new Attempt(locator, factory);
        loop.schedule(() -> attempt.fail("connection timed out"), timeout.toNanos());
        world.after(network.latency(), attempt::knock);
        return attempt.result;
    }

    /** Lets the receivers free what they hold. The process has ended. */
    @Override
    public void close() {
        List.copyOf(connections).forEach(SimulatedConnection::lastCall);
    }

    void add(SimulatedConnection connection) {
        connections.add(connection);
    }

    void forget(SimulatedConnection connection) {
        connections.remove(connection);
    }

    private final class Attempt {
        final CompletableFuture<Connection> result = new CompletableFuture<>();
        private final Locator target;
        private final Function<Connection, Receiver> factory;

        Attempt(Locator target, Function<Connection, Receiver> factory) {
            this.target = target;
            this.factory = factory;
        }

        void knock() {
            if (result.isDone() || !process.isAlive()) {
                return;
            }
            Machine other = network.machineAt(target.host());
            Network.Way there = network.way(process.machine, other, target.port());
            Port port = network.ports.get(target);
            if (there == Network.Way.SILENT
                    || (there == Network.Way.OPEN
                            && network.way(other, process.machine, target.port()) != Network.Way.OPEN)) {
                network.retryLater(this::knock);
            } else if (there == Network.Way.REJECTED || port == null) {
                loop.schedule(() -> fail("Connection refused"), network.latency());
            } else {
                SimulatedConnection connection =
                        SimulatedConnection.between(network, SimulatedTransport.this, port, target);
                loop.schedule(() -> succeed(connection), network.latency());
            }
        }

        void fail(String cause) {
            if (!result.isDone()) {
                result.completeExceptionally(new ConnectException(cause));
            }
        }

        private void succeed(SimulatedConnection connection) {
            if (result.isDone()) {
                connection.abort();
            } else {
                connection.attach(factory);
                result.complete(connection);
            }
        }
    }
}
