package io.ramjet.datagram;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.LongPredicate;

/** The caller's side of the handshake: it repeats an OPEN, ever less often, until an answer comes or time is up. */
final class Dialler {
    private static final long MAX_PAUSE_NS = 320_000_000;

    private final Endpoint endpoint;
    private final Station station;
    private final Map<Long, Attempt> byId = new LinkedHashMap<>();
    private int nextLane;

    private record Attempt(Call call, long id, long peer, int lane, int packetBytes, long deadlineNs) {}

    Dialler(Endpoint endpoint, Station station) {
        this.endpoint = endpoint;
        this.station = station;
        nextLane = station.random().nextInt();
    }

    void dial(Call call, long peer, PacketNetwork.Route route) {
        long id = endpoint.table().reserve();
        if (id == 0) {
            call.fail("one loop has at most " + ConnectionTable.MAX_CONNECTIONS + " connections");
            return;
        }
        long deadlineNs = station.clock().monotonicNs() + call.timeoutNs();
        Attempt attempt = new Attempt(call, id, peer, nextLane++ & 0xff, Endpoint.packetBytes(route), deadlineNs);
        byId.put(id, attempt);
        knock(attempt, Patience.MIN_NS);
    }

    /** Begins the connection that an ACCEPT offers, and returns whether anybody waited for it. */
    boolean onAccept(long packet) {
        Attempt attempt = byId.remove(Packet.to(packet));
        if (attempt == null) {
            return false;
        }
        int packetBytes = Math.min(attempt.packetBytes(), Packet.window(packet));
        DatagramConnection connection = endpoint.add(new Link(
                attempt.id(), Packet.from(packet), endpoint.local(), attempt.peer(), Packet.lane(packet), packetBytes));
        Call call = attempt.call();
        try {
            connection.open(call.factory());
            connection.confirm();
            // If the caller has cancelled, nobody else will close the connection.
            if (call.result().complete(connection)) {
                return true;
            }
        } catch (RuntimeException | Error e) {
            call.result().completeExceptionally(e);
        }
        connection.abort();
        return true;
    }

    /** Fails the call that a RESET refuses, and returns whether there was one. */
    boolean onReset(long packet) {
        Attempt attempt = byId.get(Packet.to(packet));
        if (attempt != null) {
            fail(attempt, Reason.describe(Packet.window(packet)));
        }
        return attempt != null;
    }

    void failAll(LongPredicate peers, String cause) {
        for (Attempt attempt : List.copyOf(byId.values())) {
            if (peers.test(attempt.peer())) {
                fail(attempt, cause);
            }
        }
    }

    private void knock(Attempt attempt, long pauseNs) {
        long leftNs = attempt.deadlineNs() - station.clock().monotonicNs();
        if (leftNs <= 0 || attempt.call().result().isDone()) {
            fail(attempt, "connection timed out");
            return;
        }
        endpoint.transmitter()
                .sendControl(
                        attempt.peer(),
                        Packet.OPEN,
                        attempt.lane(),
                        0,
                        attempt.id(),
                        attempt.peer(),
                        attempt.packetBytes());
        Runnable again = () -> {
            if (byId.containsKey(attempt.id())) {
                knock(attempt, Math.min(2 * pauseNs, MAX_PAUSE_NS));
            }
        };
        station.loop().schedule(again, Math.min(pauseNs, leftNs));
    }

    private void fail(Attempt attempt, String cause) {
        if (byId.remove(attempt.id()) != null) {
            endpoint.table().free(attempt.id());
            attempt.call().fail(cause);
        }
    }
}
