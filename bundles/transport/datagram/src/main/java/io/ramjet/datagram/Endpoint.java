package io.ramjet.datagram;

import io.ramjet.datagram.Counters.Count;
import io.ramjet.poll.Pace;
import io.ramjet.spi.transport.Poller;
import java.util.ArrayDeque;
import java.util.Queue;

/**
 * The protocol on one driver. A turn takes a burst of packets, serves the users, gives grants, and only then sends, so
 * that replies share packets and carry the acknowledgements. Its loop polls it after every task, so a task that has
 * something to send or to tell need only queue it.
 */
final class Endpoint implements Poller, PacketDriver.Sink {
    private static final long CONGESTION_PAUSE_NS = 200_000;

    private final Station station;
    private final PacketDriver driver;
    private final Admission admission;
    private final Counters counters;
    private final ConnectionTable table;
    private final Transmitter transmitter;
    private final Grants grants;
    private final Timers timers;
    private final Timers.Timer retry;
    private final Rounds rounds;
    private final Acceptance acceptance;
    private final Dialler dialler;
    private final Pace pace;
    private final Queue<DatagramConnection> unserved = new ArrayDeque<>();
    private long nowNs;
    private boolean started;
    private boolean polling;
    private boolean closed;

    /** Any thread may make one. From {@link #start} on it is its loop's. */
    Endpoint(Station station, PacketDriver driver, Admission admission, int lane) {
        this.station = station;
        this.driver = driver;
        this.admission = admission;
        counters = station.counters();
        table = new ConnectionTable(station.random());
        transmitter = new Transmitter(driver, counters);
        grants = new Grants(driver.capacityBytes(), counters);
        timers = new Timers(station.loop());
        retry = timers.new Timer(() -> {});
        rounds = new Rounds(station, table);
        pace = new Pace(station.settings().pollUs());
        acceptance = new Acceptance(this, station, admission, lane);
        dialler = new Dialler(this, station);
    }

    static int packetBytes(PacketNetwork.Route route) {
        return Math.clamp(route.packetBytes(), PacketNetwork.MIN_PACKET_BYTES, PacketNetwork.MAX_PACKET_BYTES);
    }

    void start() {
        if (!closed) {
            station.loop().addPoller(this);
            started = true;
        }
    }

    /** Resets its connections, tells their users, and closes the driver. */
    void close() {
        if (closed) {
            return;
        }
        closed = true;
        try {
            if (started) {
                station.loop().removePoller(this);
            }
            dialler.failAll(_ -> true, "the transport is closed");
            table.all().forEach(DatagramConnection::abort);
            serveUsers();
            transmitter.transmit();
        } finally {
            driver.close();
        }
    }

    @Override
    public boolean poll() {
        nowNs = station.clock().monotonicNs();
        polling = true;
        try {
            boolean found = driver.receive(this) > 0;
            timers.runDue(nowNs);
            found |= serveUsers();
            grants.give(nowNs);
            found |= transmitter.transmit();
            if (found) {
                pace.onEvent();
            }
            return found;
        } finally {
            polling = false;
        }
    }

    @Override
    public boolean maySleep() {
        if (!unserved.isEmpty() || (transmitter.hasWork() && !transmitter.isCongested())) {
            return false;
        }
        if (!pace.isIdle() || !driver.maySleep()) {
            return false;
        }
        if (transmitter.isCongested()) {
            retry.setNoLaterThan(nowNs + CONGESTION_PAUSE_NS);
        }
        timers.beforeSleep(nowNs);
        return true;
    }

    @Override
    public void onPacket(long peer, long packet, int length) {
        counters.add(Count.PACKETS_RECEIVED);
        if (length < Packet.HEADER_BYTES) {
            counters.add(Count.DROPPED_SHORT);
        } else if (length > PacketNetwork.MAX_PACKET_BYTES) {
            counters.add(Count.DROPPED_OVERSIZED);
        } else if (!Packet.hasMagic(packet)) {
            counters.add(Count.DROPPED_GARBAGE);
        } else if (Packet.version(packet) != Packet.VERSION && Packet.kind(packet) != Packet.RESET) {
            counters.add(Count.DROPPED_OTHER_VERSION);
            if (Packet.kind(packet) == Packet.OPEN) {
                acceptance.refuse(peer, packet, Reason.OTHER_VERSION);
            }
        } else if (!Packet.isWellFormed(packet, length)) {
            counters.add(Count.DROPPED_GARBAGE);
        } else {
            DatagramConnection connection = table.find(Packet.to(packet), Packet.from(packet));
            switch (Packet.kind(packet)) {
                case Packet.OPEN -> acceptance.onOpen(peer, packet);
                case Packet.ACCEPT -> onAccept(peer, packet, connection != null);
                case Packet.RESET -> {
                    if (connection != null) {
                        connection.onPeerGone(Reason.describe(Packet.window(packet)));
                    } else if (!dialler.onReset(packet)
                            && !acceptance.withdraw(Packet.to(packet), Packet.from(packet))) {
                        counters.add(Count.DROPPED_STALE);
                    }
                }
                default -> {
                    if (connection == null) {
                        connection = acceptance.confirm(Packet.to(packet), Packet.from(packet));
                    }
                    if (connection == null) {
                        turnAway(peer, packet);
                    } else {
                        connection.onPacket(packet, length);
                    }
                }
            }
        }
    }

    @Override
    public void onUnreachable(long peer, String cause) {
        dialler.failAll(other -> other == peer, cause);
        for (DatagramConnection connection : table.all()) {
            if (connection.link().peer() == peer) {
                connection.onPeerGone(cause);
            }
        }
    }

    void dial(Call call, long peer, PacketNetwork.Route route) {
        dialler.dial(call, peer, route);
    }

    /** Makes the connection of a reserved id. */
    DatagramConnection add(Link link) {
        DatagramConnection connection = new DatagramConnection(this, station, link);
        table.put(link.id(), connection);
        rounds.start();
        return connection;
    }

    void remove(DatagramConnection connection) {
        table.free(connection.link().id());
        admission.leave();
    }

    void queueForService(DatagramConnection connection) {
        unserved.add(connection);
    }

    /** Sends now what a task has queued, since other tasks may take their time. */
    void transmitUnlessPolling() {
        if (!polling) {
            if (transmitter.transmit()) {
                pace.onEvent();
            }
            nowNs = station.clock().monotonicNs();
        }
    }

    /** The time of this turn, or of the last send outside one. */
    long nowNs() {
        return nowNs;
    }

    long local() {
        return driver.local();
    }

    Station station() {
        return station;
    }

    ConnectionTable table() {
        return table;
    }

    Transmitter transmitter() {
        return transmitter;
    }

    Grants grants() {
        return grants;
    }

    Timers timers() {
        return timers;
    }

    private void onAccept(long peer, long packet, boolean known) {
        if (known) {
            counters.add(Count.DROPPED_REPEATED);
        } else if (!dialler.onAccept(packet)) {
            turnAway(peer, packet);
        }
    }

    // The answer is never longer than the packet, and is itself never answered.
    private void turnAway(long peer, long packet) {
        counters.add(Count.DROPPED_STALE);
        transmitter.sendReset(peer, Packet.lane(packet), Packet.from(packet), Packet.to(packet), Reason.NO_CONNECTION);
    }

    // Those that ask again while they are served wait for the next turn.
    private boolean serveUsers() {
        int waiting = unserved.size();
        for (int i = 0; i < waiting; i++) {
            unserved.remove().serve();
        }
        return waiting > 0;
    }
}
