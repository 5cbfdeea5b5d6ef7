package io.ramjet.transport.dpdk;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class NeighboursTest {
    private static final int HOST = 0x0a000002;

    private final Neighbours neighbours = new Neighbours();

    @Test
    void anOldAddressIsAskedForWhileInUseAndForgottenIfNobodyAnswers() {
        neighbours.learn(HOST, 2, true, 0);
        assertThat(neighbours.isTimeToAsk(HOST, Neighbours.FRESH_TICKS - 1)).isFalse();
        assertThat(neighbours.isTimeToAsk(HOST, Neighbours.FRESH_TICKS)).isTrue();
        assertThat(neighbours.isTimeToAsk(HOST, Neighbours.FRESH_TICKS + Neighbours.ASK_TICKS))
                .isFalse();
        assertThat(neighbours.macOf(HOST, Neighbours.USABLE_TICKS - 1)).isEqualTo(2);
        assertThat(neighbours.macOf(HOST, Neighbours.USABLE_TICKS)).isZero();
    }

    @Test
    void anAnnouncementChangesAKnownHostAndAddsNone() {
        neighbours.learn(HOST, 2, false, 0);
        assertThat(neighbours.macOf(HOST, 0)).isZero();
        neighbours.learn(HOST, 2, true, 0);
        neighbours.learn(HOST, 4, false, 1);
        assertThat(neighbours.macOf(HOST, 1)).isEqualTo(4);
    }

    @Test
    void aFloodOfHostsPushesOutOnlyTheQuietest() {
        for (int i = 1; i <= 100_000; i++) {
            neighbours.learn(HOST, 2, true, i / 100 + 1);
            neighbours.learn(HOST + i, 4, true, i / 100);
        }
        assertThat(neighbours.macOf(HOST, 1001)).isEqualTo(2);
        assertThat(neighbours.macOf(HOST + 100_000, 1001)).isEqualTo(4);
        assertThat(IntStream.rangeClosed(0, 100_000).filter(i -> neighbours.macOf(HOST + i, 1001) != 0))
                .hasSize(Neighbours.CAPACITY);
    }
}
