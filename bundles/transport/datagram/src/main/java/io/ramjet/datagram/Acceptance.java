package io.ramjet.datagram;

import io.ramjet.datagram.Counters.Count;
import io.ramjet.spi.transport.Connection;
import io.ramjet.spi.transport.Receiver;
import java.io.IOException;
import java.util.LinkedHashMap;
import java.util.SequencedMap;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The listener's side of the handshake. An OPEN gets an offer, and the connection begins with the first packet that
 * bears the offer's id. So an OPEN that is repeated, stale or forged costs a small record, and the user never sees it.
 */
final class Acceptance {
    /** Past this many offers, the oldest is forgotten. */
    static final int MAX_OFFERS = 4096;

    private static final Logger LOG = LoggerFactory.getLogger(Acceptance.class);

    private final Endpoint endpoint;
    private final Station station;
    private final Admission admission;
    private final int lane;
    private final SequencedMap<Long, Offer> byPeerId = new LinkedHashMap<>();

    private record Offer(Link link, long madeAtNs) {}

    Acceptance(Endpoint endpoint, Station station, Admission admission, int lane) {
        this.endpoint = endpoint;
        this.station = station;
        this.admission = admission;
        this.lane = lane;
    }

    void onOpen(long peer, long packet) {
        forgetOld();
        Offer offer = byPeerId.get(Packet.from(packet));
        if (!admission.isOpen()) {
            refuse(peer, packet, Reason.NO_LISTENER);
            return;
        }
        if (offer != null) {
            station.counters().add(Count.DROPPED_REPEATED);
        } else {
            offer = offer(peer, packet);
        }
        if (offer != null) {
            Link link = offer.link();
            endpoint.transmitter()
                    .sendControl(link.peer(), Packet.ACCEPT, lane, link.peerId(), link.id(), 0, link.packetBytes());
        }
    }

    void refuse(long peer, long packet, Reason reason) {
        station.counters().add(Count.HANDSHAKES_REFUSED);
        endpoint.transmitter().sendReset(peer, Packet.lane(packet), Packet.from(packet), 0, reason);
    }

    /** Begins the connection that a packet confirms, if there is an offer with these ids. */
    @Nullable
    DatagramConnection confirm(long to, long from) {
        Link link = take(to, from);
        if (link == null) {
            return null;
        }
        Function<Connection, Receiver> acceptor = admission.enter();
        if (acceptor == null) {
            endpoint.table().free(link.id());
            return null;
        }
        DatagramConnection connection = endpoint.add(link);
        try {
            connection.open(acceptor);
        } catch (RuntimeException | Error e) {
            LOG.error("Closing a new connection after an internal error", e);
            connection.abort();
        }
        return connection;
    }

    /** Forgets an offer that its peer has turned down, and returns whether there was one. */
    boolean withdraw(long to, long from) {
        Link link = take(to, from);
        if (link != null) {
            abandon(link);
        }
        return link != null;
    }

    private @Nullable Offer offer(long peer, long packet) {
        PacketNetwork.Route route;
        try {
            route = station.network().route(peer);
        } catch (IOException noWayBack) {
            station.counters().add(Count.HANDSHAKES_REFUSED);
            return null;
        }
        if (byPeerId.size() == MAX_OFFERS) {
            abandon(byPeerId.pollFirstEntry().getValue().link());
        }
        long id = endpoint.table().reserve();
        if (id == 0) {
            refuse(peer, packet, Reason.FULL);
            return null;
        }
        // A port that is bound to every address knows which of them was called only from the caller.
        long bound = endpoint.local();
        long local = Addresses.host(bound) != 0
                ? bound
                : Addresses.of(Addresses.host(Packet.offset(packet)), Addresses.port(bound));
        int packetBytes = Math.min(Endpoint.packetBytes(route), Packet.window(packet));
        Offer offer = new Offer(new Link(id, Packet.from(packet), local, peer, lane, packetBytes), endpoint.nowNs());
        byPeerId.put(Packet.from(packet), offer);
        return offer;
    }

    private @Nullable Link take(long to, long from) {
        forgetOld();
        Offer offer = byPeerId.get(from);
        if (offer == null || offer.link().id() != to) {
            return null;
        }
        byPeerId.remove(from);
        return offer.link();
    }

    private void forgetOld() {
        long timeoutNs = TimeUnit.MILLISECONDS.toNanos(station.settings().timeoutMs());
        while (!byPeerId.isEmpty()
                && endpoint.nowNs() - byPeerId.firstEntry().getValue().madeAtNs() > timeoutNs) {
            abandon(byPeerId.pollFirstEntry().getValue().link());
        }
    }

    private void abandon(Link link) {
        endpoint.table().free(link.id());
        station.counters().add(Count.HANDSHAKES_ABANDONED);
    }
}
