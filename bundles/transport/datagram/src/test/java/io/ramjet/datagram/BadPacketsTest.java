package io.ramjet.datagram;

import static io.ramjet.datagram.Wire.MS;
import static org.assertj.core.api.Assertions.assertThat;

import io.ramjet.spi.transport.Connection;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** The format, and what becomes of packets that break it. */
class BadPacketsTest extends OnTheWire {
    @Test
    void version1KeepsItsBytes() {
        server.listen();
        User caller = client.connect(server);
        wire.runFor(MS);
        int[] count = {0};
        wire.drops = packet -> packet.kind() == Packet.DATA && count[0]++ == 0;
        caller.send(2);
        caller.send(3);
        wire.runFor(100 * Wire.US);
        caller.tell(Connection::close);
        caller.tell(Connection::abort);
        wire.runFor(10 * Wire.US);

        assertThat(wire.log.stream().map(BadPacketsTest::withoutChance))
                .containsExactly(
                        "524a4401 01 3800 d31c0100000a0000 0000000000000000 c0050000 00000000 00000000 00000000 ",
                        "524a4401 02 3800 0000000000000000 0000000000000000 c0050000 00000000 00000000 00000000 ",
                        "524a4401 85 3800 0000000000000000 0000000000000000 00800000 00000000 03000000 00000000 ",
                        "524a4401 05 3800 0000000000000000 0000000000000000 00800000 00000000 00000000 03000000 ",
                        "524a4401 04 3a00 0000000000000000 0000000000000000 00800000 00000000 04000000 00000000 ",
                        "524a4401 04 3b00 0200000000000000 0000000000000000 00800000 00000000 05000000 00000000 ",
                        "524a4401 05 4000 0000000000000000 0000000000000000 00800000 00000000 00000000 05000000 "
                                + "0200000005000000",
                        "524a4401 86 3800 0500000000000000 0000000000000000 00800000 00000000 06000000 00000000 ",
                        "524a4401 03 3800 0000000000000000 0000000000000000 00000000 00000000 00000000 00000000 ");
    }

    @Test
    void eachKindOfBadPacketIsCountedAndHarmsNothing() {
        User caller = connect(client);
        Wire.Sent next = withheld(caller);

        assertDropped("dropped_short", new Wire.Sent(next.from(), next.to(), new byte[0]));
        assertDropped("dropped_short", next.resized(Packet.HEADER_BYTES - 1));
        assertDropped("dropped_oversized", next.resized(1473));
        assertDropped("dropped_oversized", next.resized(65_000));
        assertDropped("dropped_garbage", new Wire.Sent(next.from(), next.to(), Arrays.copyOf(next.bytes(), 100)));
        assertDropped("dropped_garbage", next.resized(Packet.HEADER_BYTES));
        assertDropped("dropped_garbage", changed(next, fields -> fields.put(0, (byte) 'X')));
        assertDropped("dropped_garbage", changed(next, fields -> fields.put(4, (byte) 7)));
        assertDropped("dropped_garbage", changed(next, fields -> fields.put(4, (byte) Packet.ACK)));
        assertDropped("dropped_other_version", changed(next, fields -> fields.put(3, (byte) 2)));
        assertDropped("dropped_stale", changed(next, fields -> fields.put(12, (byte) ~fields.get(12))));
        assertDropped("dropped_stale", changed(next, fields -> fields.put(20, (byte) ~fields.get(20))));
        for (long offset : new long[] {-1, Inbound.ALLOWANCE_BYTES - 99, Long.MAX_VALUE, Long.MIN_VALUE}) {
            assertDropped("dropped_out_of_bounds", changed(next, fields -> fields.putLong(24, offset)));
        }
        assertDropped("dropped_out_of_bounds", changed(next, fields -> fields.putLong(32, 1)));
        assertDropped("dropped_out_of_bounds", changed(next, fields -> fields.putInt(40, -1)));
        assertDropped("dropped_out_of_bounds", changed(next, fields -> fields.putInt(52, 1)));

        assertThat(caller.peer.received).isZero();
        assertThat(server.count("buffers_in_use")).isZero();
        caller.peer.await(100);
    }

    @Test
    void aCallerOfAnotherVersionIsToldSo() {
        server.listen();
        wire.drops = packet -> {
            packet.bytes()[3] = 2;
            return false;
        };
        CompletableFuture<Connection> call = client.dial(server);
        wire.runFor(MS);

        assertThat(call.exceptionNow()).hasMessageContaining("another version");
    }

    @Test
    void aFloodOfOpensTakesBoundedMemoryAndKeepsNobodyOut() {
        server.listen();
        client.connect(server);
        Wire.Sent open = wire.sent(Packet.OPEN).getFirst();
        int flood = ConnectionTable.MAX_CONNECTIONS + 1000;
        for (int i = 0; i < flood; i++) {
            Wire.Sent forged =
                    new Wire.Sent(Addresses.of(i, 9), open.to(), open.copy().bytes());
            forged.fields().putLong(16, i);
            wire.deliver(forged);
            wire.runFor(2 * Wire.US);
        }
        wire.runFor(MS);

        assertThat(server.count("handshakes_abandoned")).isEqualTo(flood - Acceptance.MAX_OFFERS);
        assertThat(server.users).hasSize(1);
        assertThat(wire.log).as("no answer is longer than its cause").allMatch(packet -> packet.bytes().length == 56);
        User late = client.connect(server);
        late.send(100);
        late.peer.await(100);
    }

    @Test
    void peersThatAreGrantedMuchAndLeaveAHoleTakeBoundedMemory() {
        server.packetBytes = PacketNetwork.MAX_PACKET_BYTES;
        List<User> callers =
                IntStream.range(0, 200).mapToObj(_ -> connect(client)).toList();
        wire.drops = _ -> true;
        callers.forEach(caller -> caller.send(100));
        wire.runFor(MS);
        client.kill();
        long promisedBytes = 0;
        for (Wire.Sent first : wire.sent(Packet.DATA)) {
            wire.deliver(changed(first, fields -> fields.putLong(24, 1).putInt(44, 100 * MIB)));
            wire.runFor(21 * MS);
            Wire.Sent answer = wire.log.stream()
                    .filter(packet ->
                            packet.fields().getLong(8) == first.fields().getLong(16))
                    .toList()
                    .getLast();
            promisedBytes += answer.fields().getInt(40) - Inbound.ALLOWANCE_BYTES;
        }

        assertThat(promisedBytes).isEqualTo(Grants.MAX_PROMISED_BYTES);
    }

    @Test
    void headersWithTheRightIdsAndAnyOtherFieldsBreakOnlyTheirOwnConnection() {
        User bystander = connect(client);
        for (int round = 0; round < 60; round++) {
            User victim = connect(client);
            victim.send(50_000);
            victim.peer.send(50_000);
            wire.runFor(wire.random.nextLong(30, 150) * Wire.US);
            List<Wire.Sent> samples = List.copyOf(wire.log);
            for (int i = 0; i < 200; i++) {
                wire.deliver(mutated(samples.get(wire.random.nextInt(samples.size()))));
                wire.runFor(Wire.US);
            }
            assertThat(server.count("buffers_in_use")).isLessThan(50);
            victim.tell(Connection::abort);
            victim.peer.tell(Connection::abort);
            wire.runFor(MS);
            for (User end : List.of(victim, victim.peer)) {
                end.faults.removeIf(fault -> !fault.startsWith("a call") && !fault.startsWith("bytes came after"));
            }
        }
        bystander.send(MIB);
        bystander.peer.await(MIB);
    }

    /** Has the user send 100 bytes, and returns their packet, which is lost. */
    private Wire.Sent withheld(User user) {
        wire.drops = _ -> true;
        user.send(100);
        wire.runFor(100 * Wire.US);
        wire.drops = _ -> false;
        return wire.sent(Packet.DATA).getLast();
    }

    private void assertDropped(String statistic, Wire.Sent packet) {
        long before = server.count(statistic);
        wire.deliver(packet);
        wire.runFor(100 * Wire.US);
        assertThat(server.count(statistic) - before).as(statistic).isOne();
    }

    private Wire.Sent mutated(Wire.Sent sample) {
        Wire.Sent packet = sample.copy();
        if (wire.chance(0.3)) {
            int kind = wire.random.nextInt(Packet.DATA, Packet.END + 1);
            packet = sample.resized(Packet.HEADER_BYTES + (kind == Packet.END ? 0 : 8 * wire.random.nextInt(20)));
            packet.bytes()[4] = (byte) kind;
        }
        ByteBuffer fields = packet.fields();
        int at = 24 + 4 * wire.random.nextInt(Math.min(12, (fields.capacity() - 24) / 4));
        int near = fields.getInt(at) + wire.random.nextInt(-3000, 3000);
        fields.putInt(at, wire.chance(0.7) ? near : wire.random.nextInt());
        return packet;
    }

    private static Wire.Sent changed(Wire.Sent sample, Consumer<ByteBuffer> change) {
        Wire.Sent packet = sample.copy();
        change.accept(packet.fields());
        return packet;
    }

    /** A packet's fields, but for the lane, the ids and the user's bytes. */
    private static String withoutChance(Wire.Sent packet) {
        int[] bounds = {0, 4, 4, 5, 6, 8, 24, 32, 32, 40, 40, 44, 44, 48, 48, 52, 52, 56};
        StringBuilder text = new StringBuilder();
        for (int i = 0; i < bounds.length; i += 2) {
            text.append(HexFormat.of().formatHex(packet.bytes(), bounds[i], bounds[i + 1]) + " ");
        }
        int end = packet.kind() == Packet.ACK ? packet.bytes().length : Packet.HEADER_BYTES;
        return text + HexFormat.of().formatHex(packet.bytes(), Packet.HEADER_BYTES, end);
    }
}
