package io.ramjet.datagram;

import static io.ramjet.datagram.Wire.MS;
import static io.ramjet.datagram.Wire.SECOND;
import static org.assertj.core.api.Assertions.assertThat;

import io.ramjet.spi.transport.Connection;
import io.ramjet.spi.transport.Listener;
import java.net.ConnectException;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** How connections begin and end. */
class LifetimeTest extends OnTheWire {
    @Test
    void aHandshakeSurvivesTheLossOfEachOfItsPackets() {
        Set<Integer> lost = new HashSet<>();
        wire.drops = packet -> lost.add(packet.kind());
        connect(client);

        assertThat(lost).containsExactlyInAnyOrder(Packet.OPEN, Packet.ACCEPT, Packet.ACK);
        assertThat(server.users).hasSize(1);
    }

    @Test
    void aHandshakeThatComesAgainMakesNoSecondConnection() {
        server.listen();
        User caller = client.connect(server);
        List.copyOf(wire.log).forEach(wire::deliver);
        wire.runFor(SECOND);

        assertThat(server.users).hasSize(1);
        assertThat(caller.closed || caller.peer.closed).isFalse();
        assertThat(server.count("handshakes_abandoned")).isOne();
    }

    @Test
    void aCallToNobodyTimesOut() {
        CompletableFuture<Connection> call = client.dial(server);

        assertThat(wire.runUntil("it failed", call::isDone)).isBetween(20 * SECOND, 20 * SECOND + MS);
        assertThat(call.exceptionNow())
                .isInstanceOf(ConnectException.class)
                .hasMessage("cannot connect to 10.0.0.1:7379: connection timed out");
    }

    @Test
    void aCancelledCallLeavesNoConnection() {
        server.listen();
        CompletableFuture<Connection> call = client.dial(server);
        wire.runUntil("it was accepted", () -> !wire.sent(Packet.ACCEPT).isEmpty());
        call.cancel(false);
        wire.runFor(MS);

        assertThat(client.users.getFirst().closed).isTrue();
        assertThat(server.users).isEmpty();
    }

    @Test
    void aPortIsBoundUntilItsListenerAndItsConnectionsHaveGone() {
        Listener listener = server.listen();
        User caller = client.connect(server);
        listener.close();
        CompletableFuture<Connection> late = client.dial(server);
        wire.runFor(MS);
        assertThat(late.exceptionNow()).hasMessageEndingWith("Connection refused");

        caller.tell(Connection::abort);
        wire.runFor(MS);
        assertThat(wire.sockets).doesNotContainKey(server.address());
    }

    @Test
    void anIdleConnectionLastsAndCostsLittle() {
        User caller = connect(client);
        wire.runFor(60 * SECOND);

        assertThat(caller.closed || caller.peer.closed).isFalse();
        assertThat(wire.log).hasSizeBetween(2 * 30, 4 * 45);
    }

    @Test
    void aDeadPeerIsGivenUpAfterTheTimeoutBusyOrIdle() {
        User idle = connect(client);
        User busy = connect(client);
        server.kill();
        busy.send(MIB);
        wire.runFor(Host.TIMEOUT_MS * MS - 10 * MS);
        assertThat(idle.closed || busy.closed).isFalse();

        wire.runFor(Host.TIMEOUT_MS * MS / 8);
        assertThat(idle.closed && busy.closed).isTrue();
        assertThat(client.count("connections_timed_out")).isEqualTo(2);
    }

    @Test
    void processesThatWerePausedTogetherKeepTheirConnection() {
        User caller = connect(client);
        client.pause(60 * SECOND);
        server.pause(61 * SECOND);
        wire.runFor(70 * SECOND);

        assertThat(caller.closed || caller.peer.closed).isFalse();
    }

    @Test
    void theProbesOfManyIdleConnectionsFitTheQueues() {
        server.listen();
        IntStream.range(0, 2000).forEach(_ -> client.connect(server));
        wire.runFor(7 * SECOND);

        assertThat(client.users).noneMatch(user -> user.closed);
        assertThat(client.overflows + server.overflows).isZero();
    }

    @Test
    void aRestartedPeerResetsTheOldConnectionAndTakesNoneOfItsPackets() {
        server.listen();
        User old = client.connect(server);
        old.send(5000);
        old.peer.await(5000);
        List<Wire.Sent> stale = List.copyOf(wire.log);
        server.kill();
        Host successor = new Host(wire, 1);
        successor.listen();
        User fresh = client.connect(successor);

        stale.forEach(wire::deliver);
        wire.runFor(MS);
        assertThat(old.closed).isTrue();
        assertThat(successor.users).containsExactly(fresh.peer);
        assertThat(fresh.peer.received).isZero();
        assertThat(fresh.closed).isFalse();
        assertThat(successor.count("dropped_stale")).isGreaterThanOrEqualTo(4);
    }

    @Test
    void aPathThatDropsLongPacketsEndsTheConnection() {
        User caller = connect(client);
        wire.drops = packet -> packet.bytes().length > 1000;
        caller.send(5000);

        assertThat(wire.runUntil("both closed", () -> caller.closed && caller.peer.closed))
                .isBetween(10 * SECOND, 11 * SECOND);
    }

    @Test
    void whatWasSentBeforeACloseOutlivesItsSender() {
        User caller = connect(client);
        caller.peer.tell(connection -> connection.setReceiving(false));
        caller.send(20_000);
        caller.tell(Connection::close);
        wire.runUntil("it closed", () -> caller.closed);
        client.kill();
        wire.runFor(60 * SECOND);

        caller.peer.tell(connection -> connection.setReceiving(true));
        wire.runUntil("the end came", () -> caller.peer.inputEnded);
        assertThat(caller.peer.received).isEqualTo(20_000);
    }

    @Test
    void aCloseDoesNotWaitForEverForAPeerThatDoesNotRead() {
        User caller = connect(client);
        caller.peer.tell(connection -> connection.setReceiving(false));
        caller.send(MIB);
        caller.tell(Connection::close);

        assertThat(wire.runUntil("both closed", () -> caller.closed && caller.peer.closed))
                .isBetween(30 * SECOND, 32 * SECOND);
    }

    @Test
    void aUserThatThrowsLosesOnlyItsOwnConnection() {
        User failing = connect(client);
        User other = connect(client);
        expectedFailures = 1;
        failing.peer.afterBytes = () -> {
            throw new IllegalStateException("this test expects it");
        };
        server.pause(MS);
        failing.send(100);
        other.send(100);
        wire.runFor(2 * MS);

        assertThat(failing.closed && failing.peer.closed).isTrue();
        assertThat(other.peer.received).isEqualTo(100);
    }
}
