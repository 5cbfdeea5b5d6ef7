package io.ramjet.itests.sim.world;

import io.ramjet.datagram.Addresses;
import io.ramjet.datagram.DatagramSettings;
import io.ramjet.datagram.DatagramTransport;
import io.ramjet.datagram.PacketDriver;
import io.ramjet.datagram.PacketNetwork;
import io.ramjet.spi.transport.Connection;
import io.ramjet.spi.transport.Listener;
import io.ramjet.spi.transport.Locator;
import io.ramjet.spi.transport.Loop;
import io.ramjet.spi.transport.Receiver;
import io.ramjet.spi.transport.Transport;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;

/** The production protocol on simulated sockets, with the smallest packets, so that many messages take several. */
final class DatagramStack implements Transport {
    private static final DatagramSettings SETTINGS =
            new DatagramSettings(SimulatedTransport.SCHEME, 0, DatagramSettings.DEFAULT_TIMEOUT_MS);
    private static final List<String> REPORTED = List.of(
            "packets_sent",
            "packets_resent",
            "dropped_repeated",
            "dropped_stale",
            "connections_reset",
            "connections_timed_out");

    private final Datagrams datagrams;
    private final SimulatedProcess process;
    private final PollingThread thread;
    private final DatagramTransport protocol;

    DatagramStack(Datagrams datagrams, SimulatedProcess process) {
        this.datagrams = datagrams;
        this.process = process;
        thread = new PollingThread(process.newThread(SimulatedTransport.LOOP_DELAY_NS));
        protocol =
                new DatagramTransport(SETTINGS, new Kernel(), List.of(thread), process.machine, process.world.random);
    }

    @Override
    public String mechanism() {
        return protocol.mechanism();
    }

    @Override
    public Loop loop() {
        return thread;
    }

    @Override
    public Listener listen(Locator locator, Function<Connection, Receiver> acceptor) throws IOException {
        return protocol.listen(locator, acceptor);
    }

    @Override
    public CompletableFuture<Connection> connect(
            Locator locator, Duration timeout, Function<Connection, Receiver> factory) {
        return protocol.connect(locator, timeout, factory);
    }

    /** Lets the receivers free what they hold. The process has ended. */
    @Override
    public void close() {
        thread.end();
        protocol.close();
    }

    private final class Kernel implements PacketNetwork {
        private final int host = 10 << 24 | Integer.numberOfTrailingZeros(process.machine.bit);

        @Override
        public String mechanism() {
            return "simulated datagrams";
        }

        @Override
        public Route route(long peer) {
            return new Route(host, MIN_PACKET_BYTES);
        }

        // The lowest free port is often a dead process's, whose packets still come.
        @Override
        public List<PacketDriver> bind(long address, List<Loop> loops) {
            long local = Addresses.port(address) == 0 ? Addresses.of(host, Datagrams.FIRST_FREE_PORT) : address;
            while (Addresses.port(address) == 0 && datagrams.sockets.containsKey(local)) {
                local++;
            }
            return List.of(new SimulatedSocket(datagrams, process, thread, local));
        }

        @Override
        public void close() {
            Map<String, Long> statistics = protocol.statistics();
            REPORTED.stream()
                    .filter(name -> statistics.get(name) > 0)
                    .forEach(name -> process.world.count("datagram " + name, statistics.get(name)));
        }
    }
}
