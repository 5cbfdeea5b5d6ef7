package io.ramjet.datagram;

import static io.ramjet.datagram.Wire.MS;
import static io.ramjet.datagram.Wire.SECOND;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.Test;

/** What a message costs in packets, and what becomes of those that are lost. */
class DeliveryTest extends OnTheWire {
    private static final int PAYLOAD = 1472 - Packet.HEADER_BYTES;

    @Test
    void aShortCallIsOnePacketEachWayAndOnlyTheLastReplyNeedsAnAck() {
        User caller = connect(client);
        caller.peer.afterBytes = () -> caller.peer.sendNow(100);
        for (int call = 1; call <= 1000; call++) {
            caller.send(100);
            caller.await(100L * call);
        }
        wire.runFor(100 * MS);

        assertThat(wire.sent(Packet.DATA)).hasSize(2000).allMatch(packet -> packet.bytes().length == 156);
        assertThat(wire.log).hasSize(2001);
        assertThat(client.count("buffers_in_use") + server.count("buffers_in_use"))
                .isZero();
    }

    @Test
    void aReceiverThatKeepsUpAnswersFewOfALongMessagesPackets() {
        User sender = connect(client);
        client.packetNs = 10 * Wire.US;
        sender.send(MIB);
        sender.peer.await(MIB);

        assertThat(wire.sent(Packet.ACK)).hasSizeLessThan(wire.sent(Packet.DATA).size() / 6);
    }

    @Test
    void repliesToOneBurstSharePackets() {
        User caller = connect(client);
        caller.peer.afterBytes = () -> caller.peer.sendNow(100);
        server.pause(MS);
        for (int i = 0; i < 10; i++) {
            caller.send(100);
        }
        caller.await(1000);

        assertThat(wire.sent(Packet.DATA)).hasSize(10 + 1);
    }

    @Test
    void bothWaysKeepToTheSmallerPacket() {
        server.packetBytes = 9000;
        client.packetBytes = 1000;
        User small = connect(client);
        User jumbo = connect(jumboHost());
        small.send(20_000);
        small.peer.send(20_000);
        small.await(20_000);
        small.peer.await(20_000);
        assertThat(longestPacket()).isEqualTo(1000);

        jumbo.send(20_000);
        jumbo.peer.await(20_000);
        assertThat(longestPacket()).isEqualTo(9000);
    }

    @Test
    void onlyTheLostPacketsAreSentAgainAndNoTimerIsNeeded() {
        User sender = connect(client);
        loseOnce(3, 4, 40, 300);
        sender.send(MIB);

        assertThat(sender.peer.await(MIB)).isLessThan(Patience.MIN_NS);
        assertThat(client.count("packets_resent")).isEqualTo(4);
        assertThat(server.count("dropped_repeated")).isZero();
    }

    @Test
    void aLostLastPacketIsFoundByAProbe() {
        User sender = connect(client);
        loseOnce(0);
        sender.send(100);

        assertThat(sender.peer.await(100)).isBetween(10 * MS, 11 * MS);
        assertThat(client.count("packets_resent")).isOne();
    }

    @Test
    void aLossJustBeforeTheLastPacketIsFoundSooner() {
        User sender = connect(client);
        loseOnce(0);
        sender.send(2 * PAYLOAD);

        assertThat(sender.peer.await(2 * PAYLOAD)).isLessThan(2 * MS);
    }

    @Test
    void aPeerThatIsOnlySlowGetsNothingTwice() {
        User sender = connect(client);
        server.pause(2 * SECOND);
        sender.send(MIB);
        sender.peer.await(MIB);

        assertThat(client.count("probes_sent")).isBetween(5L, 20L);
        assertThat(client.count("packets_resent")).isZero();
    }

    @Test
    void aLongPathSoonStopsBeingProbed() {
        wire.latencyNs = 40 * MS;
        User sender = connect(client);
        long probes = 0;
        for (int i = 1; i <= 40; i++) {
            probes = i == 20 ? client.count("probes_sent") : probes;
            sender.send(100);
            wire.runFor(200 * MS);
        }

        assertThat(client.count("probes_sent")).isEqualTo(probes);
    }

    @Test
    void repeatedPacketsAreDeliveredOnceAndCounted() {
        User sender = connect(client);
        sender.send(10 * PAYLOAD);
        sender.peer.await(10 * PAYLOAD);
        wire.sent(Packet.DATA).forEach(wire::deliver);
        wire.runFor(MS);

        assertThat(sender.peer.received).isEqualTo(10 * PAYLOAD);
        assertThat(server.count("dropped_repeated")).isEqualTo(10);
    }

    @Test
    void moreHolesThanAnAckHoldsAreMendedToo() {
        wire.latencyNs = MS;
        User sender = connect(client);
        sender.send(MIB);
        wire.runFor(100 * MS);
        int[] count = {0};
        wire.drops = packet -> packet.kind() == Packet.DATA && count[0]++ < 200 && count[0] % 2 == 0;
        for (int i = 0; i < 200; i++) {
            sender.send(10);
        }
        sender.peer.await(MIB + 2000);

        assertThat(server.count("dropped_out_of_bounds")).isPositive();
    }

    @Test
    void lossesOnTheWayMakeTheSenderSlowDown() {
        wire.latencyNs = MS;
        User sender = connect(client);
        long[] freeAtNs = {0};
        // A switch that sends a packet each 50 us, and has room for 30.
        wire.drops = packet -> {
            boolean full = freeAtNs[0] - wire.nowNs() > 30 * 50 * Wire.US;
            if (packet.kind() == Packet.DATA && !full) {
                freeAtNs[0] = Math.max(freeAtNs[0], wire.nowNs()) + 50 * Wire.US;
            }
            return packet.kind() == Packet.DATA && full;
        };
        sender.send(4 * MIB);
        sender.peer.await(4 * MIB);

        assertThat(client.count("packets_resent")).isBetween(1L, 4L * MIB / PAYLOAD / 20);
    }

    private Host jumboHost() {
        Host host = new Host(wire, 3);
        host.packetBytes = 16_000;
        return host;
    }

    private int longestPacket() {
        return wire.log.stream().mapToInt(packet -> packet.bytes().length).max().orElseThrow();
    }

    private void loseOnce(Integer... indexes) {
        Set<Integer> left = new HashSet<>(List.of(indexes));
        int[] count = {0};
        wire.drops = packet -> packet.kind() == Packet.DATA && left.remove(count[0]++);
    }
}
