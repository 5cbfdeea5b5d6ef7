package io.ramjet.poll;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class CourtesyTest {
    private long nowNs = Long.MAX_VALUE - 1_000_000;
    private long awayNs;
    private int offers;
    private final Courtesy courtesy = new Courtesy(() -> {
        offers++;
        nowNs += awayNs;
        return nowNs;
    });

    @Test
    void aQuickAnswerCostsNoOffer() {
        assertThat(waitFor(Courtesy.INTERVAL_NS / 2)).isTrue();
        assertThat(offers).isZero();
    }

    @Test
    void aPeerOnTheSameCoreGetsItInEveryWait() {
        awayNs = 30_000;
        for (int i = 0; i < 100; i++) {
            assertThat(waitFor(2 * Courtesy.INTERVAL_NS)).isTrue();
        }
        assertThat(offers).isEqualTo(100);
    }

    @Test
    void aThreadThatComputesGetsFewTimeSlicesAsGifts() {
        awayNs = 3_000_000;
        long startNs = nowNs;
        for (int i = 0; i < 50_000; i++) {
            waitFor(2 * Courtesy.INTERVAL_NS);
        }
        assertThat(offers * awayNs).isPositive().isLessThan((nowNs - startNs) / 20);
    }

    @Test
    void aCrowdedPollerSoonSleepsUntilTheCrowdHasGone() {
        awayNs = 60_000_000_000L;
        waitFor(2 * Courtesy.INTERVAL_NS);
        awayNs = 0;
        assertThat(waitFor(Courtesy.CROWDED_POLL_NS / 2)).isTrue();
        assertThat(waitFor(2 * Courtesy.CROWDED_POLL_NS)).isFalse();

        nowNs += 200_000_000;
        assertThat(waitFor(20 * Courtesy.CROWDED_POLL_NS)).isTrue();
    }

    /** Returns whether it polled all that time. */
    private boolean waitFor(long lengthNs) {
        courtesy.startWaiting(nowNs);
        for (long startNs = nowNs; nowNs - startNs < lengthNs; nowNs += 1000) {
            if (!courtesy.keepWaiting(nowNs)) {
                return false;
            }
        }
        return true;
    }
}
