package io.ramjet.frontend;

import static org.assertj.core.api.Assertions.assertThat;

import io.ramjet.memory.NativeBuffer;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.List;
import org.junit.jupiter.api.Test;

class ServingTest extends FrontendFixture {
    @Test
    void aBatchIsServedWhereTheTransportPutItAndAnsweredWithOneSend() {
        FakeConnection client = connect();
        try (NativeBuffer requests = new NativeBuffer()) {
            requests.append("e1\ne2\n".getBytes(StandardCharsets.US_ASCII));
            client.receiver.onReceive(requests.address(), requests.size());
            assertThat(session().lastAddress).isEqualTo(requests.address());
        }
        assertThat(client.read()).isEqualTo("1\n2\n");
        assertThat(client.sends).isOne();
        assertThat(loop.timers()).isZero();
        assertThat(frontend.statistics())
                .containsEntry("batches", 1L)
                .containsEntry("received_bytes", 6L)
                .containsEntry("sent_bytes", 4L);
    }

    @Test
    void requestsMayBeCutAnywhere() {
        FakeConnection client = connect();
        String requests = "e1\ne22\ne333\n";
        for (int cut = 1; cut < requests.length(); cut++) {
            client.write(requests.substring(0, cut));
            client.write(requests.substring(cut));
            assertThat(client.read()).isEqualTo("1\n22\n333\n");
        }
    }

    @Test
    void eachLoopHasOneStoreSessionAndOneWatch() {
        FakeLoop other = new FakeLoop();
        for (FakeLoop each : List.of(loop, other, loop, other)) {
            connect(each).write("w1\n");
        }
        assertThat(store.sessions).hasSize(2);
        assertThat(store.alarms).hasSize(2);
        assertThat(protocol.sessions).extracting(session -> session.peer.id()).doesNotHaveDuplicates();
    }

    @Test
    void aSuspendedSessionRunsAgainWhenItsStageCompletesAndNotBefore() {
        FakeConnection client = connect();
        client.write("e1\ns0\n");
        client.write("e2\n");
        loop.passMs(10 * TIMEOUT_MS);
        assertThat(client.read()).isEqualTo("1\n");
        assertThat(session().batches).isOne();

        protocol.pending.completeExceptionally(new IOException());
        loop.run();
        assertThat(client.read()).isEqualTo("0\n2\n");
    }

    @Test
    void aSuspendedSessionStopsItsInputAfterALittleReadAhead() {
        FakeConnection client = connect();
        client.write("s0\n");
        assertThat(client.write("e1\n".repeat(MIB))).isLessThan(MIB / 2);

        protocol.pending.complete(null);
        loop.run();
        assertThat(client.receiving).isTrue();
    }

    @Test
    void aConnectionWithMuchToDoLetsTheLoopDoOtherWork() {
        FakeConnection client = connect();
        client.write("s0\n" + "b70000\n".repeat(100));
        protocol.pending.complete(null);
        int[] requestsBeforeOtherWork = new int[1];
        loop.execute(() -> requestsBeforeOtherWork[0] = session().requests);
        loop.run();
        assertThat(requestsBeforeOtherWork[0]).isBetween(1, 10);
        assertThat(client.sentBytes).isEqualTo(2 + 100 * 70_000);
    }

    @Test
    void aSessionThatAsksToCloseHasItsRepliesSentAndRunsNoMore() {
        FakeConnection client = connect();
        client.write("w1\nq\ne2\n");
        client.write("e3\n");
        assertThat(client.closed).isFalse();

        advanceJournalTo(1);
        assertThat(client.read()).isEqualTo("1\n");
        assertThat(client.closed && !client.aborted).isTrue();
    }

    @Test
    void aPeerThatHasShutItsOutputGetsEveryReplyEvenHeldOrSuspended() {
        FakeConnection client = connect();
        client.write("w1\ns0\nw2\nincomplete");
        client.endInput();
        advanceJournalTo(1);
        protocol.pending.complete(null);
        loop.passMs(10 * TIMEOUT_MS);
        assertThat(client.closed).isFalse();

        advanceJournalTo(2);
        assertThat(client.read()).isEqualTo("1\n0\n2\n");
        assertThat(client.closed && !client.aborted).isTrue();
    }

    @Test
    void aSessionThatThrowsClosesOnlyItsConnectionAndLeaksNoHalfReply() {
        FakeConnection faulty = connect();
        FakeConnection sound = connect();
        faulty.write("w1\n");
        faulty.write("x\n");
        sound.write("e5\n");
        advanceJournalTo(1);

        assertThat(faulty.read()).isEqualTo("1\nINTERNAL_ERROR " + Conversation.INTERNAL_ERROR + "\n");
        assertThat(faulty.closed && !faulty.aborted).isTrue();
        assertThat(sound.read()).isEqualTo("5\n");
        assertThat(figure("connections_closed_by_error")).isOne();
    }

    @Test
    void aSessionThatCannotOpenGetsAnError() {
        protocol.failsToOpen = true;
        FakeConnection client = connect();
        assertThat(client.read()).startsWith("INTERNAL_ERROR ");
        assertThat(client.closed).isTrue();
    }

    @Test
    void aSessionMayDisconnectItsPeer() {
        FakeConnection client = connect();
        client.write("w1\ns0\n");
        session().peer.disconnect();
        loop.run();
        protocol.pending.complete(null);
        advanceJournalTo(1);
        assertThat(client.aborted).isTrue();
        assertThat(session().batches).isOne();
    }
}
