package io.ramjet.datagram;

import static org.assertj.core.api.Assertions.assertThat;

import io.ramjet.memory.Memory;
import io.ramjet.memory.NativeBuffer;
import io.ramjet.spi.Clock;
import io.ramjet.spi.transport.Connection;
import io.ramjet.spi.transport.Listener;
import io.ramjet.spi.transport.Locator;
import io.ramjet.spi.transport.Loop;
import io.ramjet.spi.transport.Poller;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;

/** A process on the {@link Wire}, with one loop and a transport. Each packet in or out takes it some time. */
final class Host implements Loop, Clock, PacketNetwork {
    static final int PORT = 7379;
    static final int TIMEOUT_MS = 5000;

    final Wire wire;
    final DatagramTransport transport;
    /** The ends of its connections, in the order in which they began. */
    final List<User> users = new ArrayList<>();

    int packetBytes = 1472;
    int queuePackets = 512;
    long packetNs = Wire.US;
    /** The chance that its driver has no room for a packet. */
    double congestion;

    long overflows;

    private final int host;
    private final long originNs;
    private final Queue<Runnable> tasks = new ArrayDeque<>();
    private final List<Poller> pollers = new ArrayList<>();
    private long busyUntilNs;
    private boolean woken;
    private boolean alive = true;

    Host(Wire wire, int number) {
        this.wire = wire;
        host = 10 << 24 | number;
        originNs = Long.MAX_VALUE - wire.nowNs() - wire.random.nextLong(Wire.SECOND);
        transport = new DatagramTransport(
                new DatagramSettings("sim", 0, TIMEOUT_MS), this, List.of(this), this, wire.random.split());
        wire.hosts.add(this);
    }

    long address() {
        return Addresses.of(host, PORT);
    }

    Locator locator() {
        return Addresses.locator("sim", address());
    }

    Listener listen() {
        try {
            return transport.listen(locator(), this::use);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    CompletableFuture<Connection> dial(Host other) {
        return transport.connect(other.locator(), Duration.ofSeconds(20), this::use);
    }

    /** Returns the caller's end, once both ends exist. */
    User connect(Host other) {
        int accepted = other.users.size();
        CompletableFuture<Connection> call = dial(other);
        wire.runUntil("connected", () -> call.isDone() && other.users.size() > accepted);
        users.getLast().pairWith(other.users.getLast());
        return users.getLast();
    }

    long count(String statistic) {
        return transport.statistics().get(statistic);
    }

    void pause(long durationNs) {
        busyUntilNs = Math.max(busyUntilNs, wire.nowNs() + durationNs);
    }

    /** Ends it without a word to its peers. */
    void kill() {
        alive = false;
        transport.close();
    }

    @Override
    public boolean isCurrent() {
        return true;
    }

    @Override
    public void execute(Runnable task) {
        tasks.add(task);
        wake();
    }

    @Override
    public void schedule(Runnable task, long delayNs) {
        wire.after(delayNs, () -> execute(task));
    }

    @Override
    public void addPoller(Poller poller) {
        pollers.add(poller);
    }

    @Override
    public void removePoller(Poller poller) {
        pollers.remove(poller);
    }

    @Override
    public long wallMs() {
        throw new AssertionError("the protocol has no use for the date");
    }

    @Override
    public long monotonicNs() {
        return originNs + wire.nowNs();
    }

    @Override
    public String mechanism() {
        return "wire";
    }

    @Override
    public Route route(long peer) {
        return new Route(host, packetBytes);
    }

    // A process that starts again gets the same ports, and so its predecessor's packets.
    @Override
    public List<PacketDriver> bind(long address, List<Loop> loops) {
        Socket socket = new Socket(Addresses.port(address) == 0 ? Addresses.of(host, 40_000) : address);
        wire.sockets.put(socket.local, socket);
        return List.of(socket);
    }

    @Override
    public void close() {}

    private User use(Connection connection) {
        users.add(new User(this, connection));
        return users.getLast();
    }

    private void wake() {
        if (!woken) {
            woken = true;
            wire.after(Math.max(0, busyUntilNs - wire.nowNs()), this::turn);
        }
    }

    private void turn() {
        woken = false;
        if (!alive) {
            return;
        }
        if (busyUntilNs > wire.nowNs()) {
            wake();
            return;
        }
        busyUntilNs = wire.nowNs() + 1;
        for (int left = tasks.size(); left > 0; left--) {
            tasks.remove().run();
        }
        for (Poller poller : List.copyOf(pollers)) {
            if (poller.poll() || !poller.maySleep()) {
                wake();
            }
        }
    }

    final class Socket implements PacketDriver {
        private final long local;
        private final Queue<Wire.Sent> inbox = new ArrayDeque<>();
        private final List<Wire.Sent> outbox = new ArrayList<>();
        private final NativeBuffer in = new NativeBuffer();
        private final NativeBuffer out = new NativeBuffer();

        Socket(long local) {
            this.local = local;
        }

        void take(Wire.Sent packet) {
            if (inbox.size() < queuePackets) {
                inbox.add(packet);
                wake();
            } else {
                overflows++;
            }
        }

        @Override
        public long local() {
            return local;
        }

        @Override
        public int capacityBytes() {
            return queuePackets * packetBytes;
        }

        @Override
        public int receive(Sink sink) {
            int count = Math.min(inbox.size(), BURST);
            for (int i = 0; i < count; i++) {
                Wire.Sent packet = inbox.remove();
                busyUntilNs += packetNs;
                in.truncate(0);
                in.append(packet.bytes());
                sink.onPacket(packet.from(), in.address(), in.size());
            }
            return count;
        }

        @Override
        public long reserve() {
            return wire.chance(congestion) ? 0 : out.reserve(packetBytes);
        }

        @Override
        public void send(long peer, int length) {
            if (length > packetBytes || outbox.size() == BURST) {
                throw new AssertionError(length + " bytes, behind " + outbox.size() + " packets without a flush");
            }
            outbox.add(new Wire.Sent(local, peer, Memory.toArray(out.address(), length)));
        }

        @Override
        public boolean flush() {
            for (Wire.Sent packet : alive ? outbox : List.<Wire.Sent>of()) {
                busyUntilNs += packetNs;
                wire.carry(packet, busyUntilNs - wire.nowNs());
            }
            outbox.clear();
            return true;
        }

        @Override
        public boolean maySleep() {
            assertThat(outbox).as("packets that were never flushed").isEmpty();
            return inbox.isEmpty();
        }

        @Override
        public void close() {
            wire.sockets.remove(local, this);
            in.close();
            out.close();
        }
    }
}
