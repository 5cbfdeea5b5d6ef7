package io.ramjet.client.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import io.ramjet.api.ErrorCode;
import io.ramjet.client.cluster.FakeNode.Attempt;
import io.ramjet.rpc.Opcode;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class ForwarderTest extends ClientFixture {
    private static final int SLOT_OF_B = 9000;

    private final Forwarder forwarder =
            new Forwarder(cluster, Guests.NONE, cluster, cluster.loop, Duration.ofSeconds(20));

    @Test
    void itDoesNothingUntilItIsUsed() {
        assertThat(cluster.loop.hasTasks()).isFalse();
        assertThat(cluster.dialled).isEmpty();
        assertThat(cluster.leases).isEmpty();
    }

    @Test
    void aRequestWaitsThroughARecoveryAndMayEndUpAtItsOwnNode() {
        var reply = forward(SLOT_OF_B, true);
        Attempt lost = b.takeOne();
        b.stopped = true;
        cluster.declareBDown();
        cluster.loop.runFor(15_000);
        cluster.giveAllToA();

        Attempt again = a.takeOne();
        again.answer(1);

        assertThat(again.identity()).isEqualTo(lost.identity()).containsExactly(1L, 1L);
        assertThat(resultOf(reply)).hasSize(Long.BYTES);
        assertThat(cluster.renewals).isGreaterThan(10);
    }

    @Test
    void aRequestThatWasSentBackGoesOnAsSoonAsTheNodeHasTheMap() {
        forward(15_000, true);
        for (int i = 0; i < 8; i++) {
            b.takeOne().sendBack();
        }
        cluster.loop.runFor(1);
        cluster.handOverToA(7);

        assertThat(a.takeAfter(0)).map(Attempt::opcode).containsExactly(Opcode.RELAYED_CHANGE);
    }

    @Test
    void aChangeWaitsForTheEarlierReadsOfItsSlotOnly() {
        forward(SLOT_OF_B, false);
        forward(SLOT_OF_B, true);
        forward(SLOT_OF_B, false);
        forward(SLOT_OF_B + 1, true);
        List<Attempt> first = b.take();
        assertThat(first).extracting(Attempt::opcode).containsExactly(Opcode.RELAYED_READ, Opcode.RELAYED_CHANGE);

        first.forEach(Attempt::answer);

        assertThat(b.take()).extracting(Attempt::opcode).containsExactly(Opcode.RELAYED_CHANGE, Opcode.RELAYED_READ);
    }

    @Test
    void theRequestsThatWaitAreBoundedAndClosingFailsThem() {
        cluster.declareBDown();
        byte[] large = new byte[(int) (Forwarder.MAX_WAITING_BYTES / 8)];
        List<CompletableFuture<byte[]>> replies = Stream.generate(
                        () -> forwarder.forward("resp", "t", SLOT_OF_B, true, large))
                .limit(8)
                .toList();
        assertFails(ErrorCode.UNAVAILABLE, "fill their 256 MiB", replies.getLast());
        assertThat(replies.subList(0, 7)).noneMatch(CompletableFuture::isDone);

        forwarder.close();

        assertFails(ErrorCode.UNAVAILABLE, "closed; the call was not applied", replies.getFirst());
        assertFails(ErrorCode.UNAVAILABLE, "closed", forward(0, false));
    }

    private CompletableFuture<byte[]> forward(int slot, boolean mutates) {
        return forwarder.forward("resp", "t", slot, mutates, new byte[1]);
    }
}
