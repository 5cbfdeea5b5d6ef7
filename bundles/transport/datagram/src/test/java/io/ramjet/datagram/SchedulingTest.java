package io.ramjet.datagram;

import static io.ramjet.datagram.Wire.MS;
import static io.ramjet.datagram.Wire.SECOND;
import static io.ramjet.datagram.Wire.US;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** Who may send how much, and who goes first. */
class SchedulingTest extends OnTheWire {
    @Test
    void aSendersShortMessagePassesItsLongOnes() {
        List<User> bulk = IntStream.range(0, 8).mapToObj(_ -> connect(client)).toList();
        User brief = connect(client);
        client.packetNs = 10 * US;
        bulk.forEach(user -> user.send(MIB));
        brief.send(100);
        wire.runFor(20 * MS);
        assertThat(brief.peer.received).isEqualTo(100);

        // It finds many packets that may leave, and must be the very next.
        int[] before = {0};
        brief.tell(_ -> {
            before[0] = wire.log.size();
            brief.sendNow(100);
        });
        brief.peer.await(200);
        assertThat(wire.log.get(before[0]).bytes()).hasSize(156);
        assertThat(bulk.stream().filter(user -> user.peer.received < MIB)).hasSizeGreaterThan(4);
    }

    @Test
    void aReceiverGrantsToTheShortestThoughItCameLast() {
        server.packetNs = 5 * US;
        List<User> longer = senders(4);
        User shorter = connect(client);
        longer.forEach(user -> user.send(3 * MIB));
        wire.runFor(2 * MS);
        long before = receivedBy(longer);
        shorter.send(MIB);
        shorter.peer.await(MIB);

        // With equal shares, they would have got four times as much.
        assertThat(receivedBy(longer) - before).isLessThan(2 * MIB);
    }

    @Test
    void manySendersAtOnceDoNotOverflowASlowReceiver() {
        server.packetNs = 10 * US;
        List<User> senders = senders(10);
        senders.forEach(user -> user.send(MIB));
        long tookNs = wire.runUntil("all came", () -> receivedBy(senders) == 10 * MIB);

        assertThat(server.overflows).isZero();
        assertThat(tookNs).as("the receiver was kept busy").isLessThan(10L * MIB / 1416 * 10 * US * 5 / 4);
    }

    @Test
    void grantsFillALongPathThatTheAllowanceWouldNot() {
        wire.latencyNs = MS;
        User sender = connect(client);
        sender.send(4 * MIB);

        long byAllowanceNs = 4 * MIB / Inbound.ALLOWANCE_BYTES * 2 * MS;
        assertThat(sender.peer.await(4 * MIB)).isLessThan(byAllowanceNs / 4);
    }

    @Test
    void sendersThatDieWithGrantsDoNotKeepThem() {
        wire.latencyNs = MS;
        List<User> dying = senders(2);
        User sender = connect(client);
        dying.forEach(user -> user.send(2 * MIB));
        wire.runFor(2 * MS);
        dying.forEach(user -> user.host.kill());
        sender.send(4 * MIB);

        assertThat(sender.peer.await(4 * MIB)).isLessThan(100 * MS);
    }

    @Test
    void aStreamOfShorterMessagesDoesNotStarveALongOne() {
        client.packetNs = 5 * US;
        User longer = connect(client);
        for (int i = 0; i < 12; i++) {
            User shorter = connect(client);
            shorter.peer.afterBytes =
                    () -> shorter.tell(_ -> shorter.sendNow((int) (shorter.peer.received + 16 * KIB - shorter.sent)));
            shorter.send(16 * KIB);
        }
        longer.send(64 * KIB);

        assertThat(longer.peer.await(64 * KIB)).isLessThan(20 * MS);
    }

    @Test
    void aUserThatStopsHoldsOnlyItsOwnSenderAndLittleMemory() {
        User stopped = connect(client);
        User other = connect(client);
        stopped.peer.tell(connection -> connection.setReceiving(false));
        stopped.send(2 * MIB);
        other.send(2 * MIB);
        other.peer.await(2 * MIB);
        wire.runFor(60 * SECOND);
        assertThat(stopped.connection.isWritable()).isFalse();
        assertThat(server.count("buffers_in_use") * BufferPool.BUFFER_BYTES).isEqualTo(Inbound.ALLOWANCE_BYTES);

        // The news that there is room again is lost too.
        long mendedAtNs = wire.nowNs() + MS;
        wire.drops = _ -> wire.nowNs() < mendedAtNs;
        stopped.peer.tell(connection -> connection.setReceiving(true));
        assertThat(stopped.peer.await(2 * MIB)).isLessThan(SECOND / 2);
        assertThat(stopped.writableCalls).isOne();
    }

    private List<User> senders(int count) {
        return IntStream.range(0, count)
                .mapToObj(i -> connect(new Host(wire, 10 + i)))
                .toList();
    }

    private static long receivedBy(List<User> senders) {
        return senders.stream().mapToLong(user -> user.peer.received).sum();
    }
}
