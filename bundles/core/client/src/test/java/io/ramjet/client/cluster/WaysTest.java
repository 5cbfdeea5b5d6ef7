package io.ramjet.client.cluster;

import static io.ramjet.client.cluster.FakeCluster.ON_A;
import static org.assertj.core.api.Assertions.assertThat;

import io.ramjet.api.ClientOptions;
import io.ramjet.spi.transport.Locator;
import java.util.List;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class WaysTest extends ClientFixture {
    @BeforeEach
    void haveTwoGuests() {
        use(ClientOptions.defaults());
    }

    @Test
    void theClientTakesTheFirstOfferThatItHasToo() {
        cluster.offer("dpdk://h:1,udp://h:1,shm://h:1");
        nextCallGoesOver();

        assertThat(nextCallGoesOver()).isEqualTo("udp");
        assertThat(client.transports()).containsEntry("a", "udp").containsEntry("b", "tcp");
    }

    @Test
    void aMoveWaitsForTheAnswersThatAreOwedSoNothingIsRepeatedOrInDoubt() {
        use(ClientOptions.defaults().withExactlyOnce(false));
        CompletableFuture<Long> first = increment(ON_A);
        FakeNode.Attempt old = a.takeOne();
        cluster.offer("shm://h:1");
        cluster.loop.runFor(1500);

        CompletableFuture<Long> second = increment(ON_A);
        assertThat(a.take()).isEmpty();
        old.answer(1);
        FakeNode.Attempt moved = a.takeOne();
        moved.answer(2);

        assertThat(moved.wire().remote().scheme()).isEqualTo("shm");
        assertThat(List.of(resultOf(first), resultOf(second))).containsExactly(1L, 2L);
    }

    @Test
    void anIdleClientLeavesATransportThatIsWithdrawn() {
        cluster.offer("shm://h:1");
        nextCallGoesOver();
        assertThat(nextCallGoesOver()).isEqualTo("shm");
        int connections = a.openConnections();

        cluster.offer("");
        cluster.loop.runFor(1100);

        assertThat(a.openConnections()).isEqualTo(connections - 1);
        assertThat(nextCallGoesOver()).isEqualTo("tcp");
    }

    @Test
    void aCallWhoseTransportBreaksIsRepeatedOnAnotherAndTheClientComesBackLater() {
        cluster.offer("shm://h:1");
        nextCallGoesOver();
        CompletableFuture<Long> call = increment(ON_A);
        FakeNode.Attempt lost = a.takeOne();

        lost.wire().abort();
        FakeNode.Attempt repeat = a.takeOne();
        repeat.answer(5);

        assertThat(lost.wire().remote().scheme()).isEqualTo("shm");
        assertThat(repeat.wire().remote().scheme()).isEqualTo("tcp");
        assertThat(repeat.identity()).isEqualTo(lost.identity());
        assertThat(resultOf(call)).isEqualTo(5);
        cluster.loop.runFor(2100);
        assertThat(nextCallGoesOver()).isEqualTo("shm");
    }

    @Test
    void anOfferThatIsSilentDelaysNoCallAndGivesWayToTheNext() {
        cluster.offer("shm://h:3,udp://h:1");
        nextCallGoesOver();
        assertThat(nextCallGoesOver()).isEqualTo("tcp");

        cluster.loop.runFor(5500);

        assertThat(nextCallGoesOver()).isEqualTo("udp");
    }

    @Test
    void anOfferThatLeadsToAnotherNodeGetsNoCallAndIsTriedEverMoreSeldom() {
        cluster.offer("shm://h:2");
        nextCallGoesOver();
        cluster.loop.runFor(30_000);

        assertThat(nextCallGoesOver()).isEqualTo("tcp");
        assertThat(b.take()).isEmpty();
        assertThat(cluster.dialled.stream().map(Locator::scheme).filter("shm"::equals))
                .hasSizeBetween(4, 6);
    }

    private String nextCallGoesOver() {
        CompletableFuture<Long> call = increment(ON_A);
        FakeNode.Attempt attempt = a.takeOne();
        attempt.answer(1);
        assertThat(resultOf(call)).isEqualTo(1);
        return attempt.wire().remote().scheme();
    }

    private void use(ClientOptions options) {
        client = new ClusterClient(
                cluster,
                () -> Set.of("shm", "udp"),
                cluster.loop,
                new SplittableRandom(1),
                List.of(FakeCluster.addressOf("a")),
                options);
    }
}
