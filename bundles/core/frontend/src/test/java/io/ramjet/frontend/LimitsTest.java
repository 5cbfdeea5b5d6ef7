package io.ramjet.frontend;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.ramjet.memory.NativeBuffer;
import io.ramjet.spi.protocol.Protocol;
import java.lang.ref.WeakReference;
import java.util.List;
import org.junit.jupiter.api.Test;

class LimitsTest extends FrontendFixture {
    @Test
    void connectionsPastTheLimitAreToldSoUntilOneCloses() {
        frontend = frontend(2, MIB);
        FakeConnection first = connect();
        connect();
        FakeConnection third = connect();
        assertThat(third.read()).isEqualTo("TOO_MANY_CONNECTIONS too many connections: the node's limit is 2\n");
        assertThat(third.closed && !third.aborted).isTrue();
        assertThat(connect().closed).isTrue();

        first.endInput();
        assertThat(connect().closed).isFalse();
        assertThat(figure("connections_refused")).isEqualTo(2);
    }

    @Test
    void anIdleConnectionStaysOpenAndCostsNoBufferAndNoTimer() {
        FakeConnection client = connect();
        client.write("z".repeat(MIB));
        assertThat(figure("buffered_bytes")).isEqualTo(MIB);
        client.write("\n");
        loop.passMs(10 * TIMEOUT_MS);
        assertThat(client.closed).isFalse();
        assertThat(figure("buffered_bytes")).isZero();
        assertThat(loop.timers()).isZero();
    }

    @Test
    void aRequestThatStaysIncompleteIsClosedAfterTheTimeoutAndNotBefore() {
        FakeConnection client = connect();
        client.write("e1\ne");
        loop.passMs(TIMEOUT_MS - 1);
        assertThat(client.closed).isFalse();
        loop.passMs(TIMEOUT_MS / 4);
        assertThat(client.read())
                .startsWith("1\nREQUEST_TOO_SLOW request timed out")
                .contains("800 ms");
        assertThat(client.closed && !client.aborted).isTrue();
    }

    @Test
    void timeSpentIdleDoesNotCountAgainstTheNextRequest() {
        FakeConnection client = connect();
        client.write("e");
        loop.passMs(TIMEOUT_MS - 1);
        client.write("1\n");
        loop.passMs(10 * TIMEOUT_MS);
        client.write("e");
        loop.passMs(TIMEOUT_MS - 1);
        assertThat(client.closed).isFalse();
    }

    @Test
    void aRequestThatTricklesIsClosed() {
        FakeConnection client = connect();
        for (int i = 0; i < 6; i++) {
            client.write("zzz");
            loop.passMs(TIMEOUT_MS / 4);
        }
        assertThat(client.read()).startsWith("REQUEST_TOO_SLOW ");
        assertThat(figure("connections_closed_too_slow")).isOne();
    }

    @Test
    void aLargeRequestAtAFairRateAndAStreamOfCutRequestsMayTakeAnyTime() {
        FakeConnection large = connect();
        FakeConnection stream = connect();
        stream.write("e");
        for (int i = 0; i < 20; i++) {
            large.write("z".repeat(40_000));
            stream.write("1\ne");
            loop.passMs(TIMEOUT_MS / 3);
        }
        large.write("\n");
        assertThat(large.read()).isEqualTo("0\n");
        assertThat(stream.read()).isEqualTo("1\n".repeat(20));
    }

    @Test
    void aClientThatNeverReadsCostsBoundedMemoryAndIsClosedInTheEnd() {
        frontend = frontend(10, 8 * MIB);
        FakeConnection client = connect();
        client.window = 1;
        assertThat(client.write("b1000\n".repeat(MIB))).isLessThan(3 * MIB);
        assertThat(client.receiving).isFalse();
        assertThat(figure("buffered_bytes")).isLessThan(6 * MIB);

        loop.passMs(TIMEOUT_MS - 1);
        assertThat(client.closed).isFalse();
        loop.passMs(TIMEOUT_MS / 4);
        assertThat(client.aborted).isTrue();
        assertThat(figure("connections_closed_not_reading")).isOne();
    }

    @Test
    void aClosingConnectionThatNeverReadsIsClosedToo() {
        FakeConnection client = connect();
        client.window = 0;
        client.write("e1\nq\n");
        loop.passMs(2 * TIMEOUT_MS);
        assertThat(client.aborted).isTrue();
    }

    @Test
    void aSlowReaderMayTakeAnyTime() {
        FakeConnection client = connect();
        client.window = 1;
        client.write("b" + 5 * MIB + "\n");
        while (client.sentBytes < 5 * MIB && !client.closed) {
            loop.passMs(TIMEOUT_MS / 2);
            client.widenWindow(1);
        }
        assertThat(client.closed).isFalse();
    }

    @Test
    void aPipelineIsTakenWholeBeforeAnyReplyIsReadWhetherRequestsOrRepliesAreTheLarger() {
        frontend = frontend(10, 8 * MIB);
        for (String request : List.of("b5000\n", "b5" + " ".repeat(997) + "\n")) {
            FakeConnection client = connect();
            client.window = 1;
            client.keepsText = false;
            assertThat(client.write(request.repeat(12_000))).isEqualTo(request.length() * 12_000);
            client.widenWindow(1L << 40);
            assertThat(protocol.sessions.getLast().requests).isEqualTo(12_000);
            assertThat(client.closed).isFalse();
            assertThat(figure("buffered_bytes")).isZero();
        }
    }

    @Test
    void theLargestHolderPaysForTheNodesLimitWhoeverCrossesIt() {
        frontend = frontend(10, 4 * MIB);
        FakeConnection hoarder = connect(new FakeLoop());
        FakeConnection modest = connect();
        hoarder.write("z".repeat(7 * MIB / 2));
        modest.write("z".repeat(MIB) + "\n");
        hoarder.loop.run();

        assertThat(modest.read()).isEqualTo("0\n");
        assertThat(modest.closed).isFalse();
        assertThat(hoarder.read()).startsWith("BUFFER_LIMIT ").contains("4194304 bytes");
        assertThat(hoarder.closed && !hoarder.aborted).isTrue();
        assertThat(figure("connections_closed_over_limit")).isOne();
    }

    @Test
    void unreadRepliesCountTowardsTheNodesLimit() {
        frontend = frontend(10, 4 * MIB);
        FakeConnection client = connect();
        client.window = 1;
        client.write("b" + 5 * MIB + "\n");
        assertThat(client.aborted).isTrue();
    }

    @Test
    void whatTheTransportKeepsCountsTowardsTheNodesLimit() {
        FakeConnection client = connect();
        client.window = 1;
        client.write("b100000\n");
        assertThat(figure("buffered_bytes")).isBetween(90_000L, 110_000L);
        client.widenWindow(MIB);
        assertThat(figure("buffered_bytes")).isZero();
    }

    @Test
    void aConnectionThatClosesWhileTheJournalHangsIsForgotten() {
        FakeConnection client = connect();
        client.write("w1\n");
        WeakReference<Object> conversation = new WeakReference<>(client.receiver);
        client.abort();
        loop.run();
        client.receiver = null;
        await().until(() -> {
            System.gc();
            return conversation.refersTo(null);
        });
    }

    @Test
    void anEndlessRequestIsCutOffAtTheLargestThatAProtocolMayNeed() {
        FakeConnection client = connect();
        client.write("s0\n");
        // A transport that ignores the request to stop spares the test from parsing so much.
        try (NativeBuffer read = new NativeBuffer()) {
            read.append(new byte[MIB]);
            for (int i = 0; i < Protocol.MAX_REQUEST_BYTES / MIB; i++) {
                assertThat(client.closed).isFalse();
                client.receiver.onReceive(read.address(), MIB);
            }
        }
        assertThat(client.read()).isEqualTo("BUFFER_LIMIT request too large: the limit is 160 MiB\n");
    }
}
