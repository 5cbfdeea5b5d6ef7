package io.ramjet.dispatch.sizeaware;

import static org.assertj.core.api.Assertions.assertThat;

import io.ramjet.spi.dispatch.DispatchedBatch;
import io.ramjet.testkit.dispatch.ScriptedBatch;
import java.util.ArrayDeque;
import java.util.Map;
import java.util.Queue;
import java.util.TreeMap;
import org.junit.jupiter.api.Test;

/** Eight workers that the test's thread plays, and periods that end when it says. */
class SizeShardingTest {
    // Of 1 and of 100 packets.
    private static final int SMALL = 100;
    private static final int LARGE = 140_000;

    private final Queue<Integer> rung = new ArrayDeque<>();
    private final SizeSharding policy = new SizeSharding(8, 99, rung::add);
    private int running;

    @Test
    void theThresholdFollowsThePercentileUpAndDownAndKeepsItsClassSmall() {
        period(SMALL, 1000);
        assertThat(figure("threshold_bytes")).isEqualTo(128);
        period(SMALL, 980, 5000, 20);
        assertThat(figure("threshold_bytes")).isEqualTo(8192);
        period(SMALL, 995, 5000, 5);
        assertThat(figure("threshold_bytes")).isEqualTo(128);
    }

    @Test
    void aPeriodCountsNineTimesAsMuchAsThePastAndAnEmptyOneNotAtAll() {
        period(LARGE, 1000);
        period(SMALL, 1000);
        assertThat(figure("threshold_bytes")).as("a tenth is still large").isEqualTo(1 << 18);
        for (int i = 0; i < 5; i++) {
            period();
        }
        period(SMALL, 500);
        assertThat(figure("threshold_bytes")).as("2% are").isEqualTo(1 << 18);
        period(SMALL, 1000);
        assertThat(figure("threshold_bytes")).isEqualTo(128);
    }

    @Test
    void theWorkersAreSplitByCostAsTheLargeShareRisesAndFalls() {
        period(SMALL, 7990, LARGE, 10);
        assertThat(figure("large_workers")).as("11% of the cost").isZero();
        period(SMALL, 7940, LARGE, 60);
        assertThat(figure("large_workers")).as("41% of the cost").isEqualTo(3);
        assertThat(serve(SMALL, 100)).isEqualTo(Map.of(0, 20, 1, 20, 2, 20, 3, 20, 4, 20));
        assertThat(serve(LARGE, 60))
                .containsOnlyKeys(5, 6, 7)
                .allSatisfy((_, count) -> assertThat(count).isBetween(16, 24));
        period(SMALL, 50_000);
        period(SMALL, 7990, LARGE, 10);
        assertThat(figure("large_workers")).isZero();
    }

    @Test
    void largeWorkersHaveRangesOfSizesAndOneWorkerAlwaysStaysSmall() {
        period(SMALL, 9000, 14_000, 10, 1_400_000, 7);
        assertThat(figure("large_workers")).isEqualTo(3);
        assertThat(serve(14_000, 10)).containsOnlyKeys(5);
        assertThat(serve(60_000_000, 10)).containsOnlyKeys(7);
        period(SMALL, 9000);
        assertThat(figure("small_workers")).isOne();
    }

    @Test
    void theStandbyIsLargeOnlyWhileItHasALargeRequest() {
        period(SMALL, 1000);
        assertThat(serve(SMALL, 8)).hasSize(8);

        policy.submit(new ScriptedBatch().add(0, LARGE));
        int sizer = rung.remove();
        assertThat(policy.run(sizer, policy.next(sizer))).isFalse();
        assertThat(rung.remove()).isEqualTo(7);
        DispatchedBatch large = policy.next(7);
        assertThat(serve(SMALL, 14)).hasSize(7).doesNotContainKey(7);

        assertThat(policy.run(7, large)).isTrue();
        assertThat(policy.next(7)).isNull();
        assertThat(serve(SMALL, 8)).hasSize(8);
    }

    @Test
    void whatIsQueuedWhenThePlanChangesStillRuns() {
        period(SMALL, 7940, LARGE, 60);
        serve(SMALL, 50_000);
        ScriptedBatch large = new ScriptedBatch().add(0, LARGE);
        policy.submit(large);
        int sizer = rung.remove();
        policy.run(sizer, policy.next(sizer));
        policy.tend();
        assertThat(figure("large_workers")).isZero();

        runAll();
        assertThat(large.hasEnded()).isTrue();
    }

    @Test
    void aRingThatBacksUpEndsThePeriodEarly() {
        serve(SMALL, 20_000);
        serve(LARGE, 100);
        assertThat(figure("large_workers")).as("while the standby keeps up").isZero();
        for (int i = 0; i < 40; i++) {
            policy.submit(new ScriptedBatch().add(0, LARGE));
        }
        runAll();
        assertThat(figure("large_workers")).isEqualTo(2);
    }

    /** Takes pairs of a size and a count. */
    private void period(int... load) {
        for (int i = 0; i < load.length; i += 2) {
            serve(load[i], load[i + 1]);
        }
        policy.tend();
    }

    /** Returns how many of the requests each worker has served. */
    private Map<Integer, Integer> serve(int sizeBytes, int count) {
        Map<Integer, Integer> served = new TreeMap<>();
        for (int i = 0; i < count; i++) {
            policy.submit(new ScriptedBatch().add(0, sizeBytes, () -> served.merge(running, 1, Integer::sum)));
            runAll();
        }
        return served;
    }

    private void runAll() {
        while (!rung.isEmpty()) {
            running = rung.remove();
            for (DispatchedBatch batch = policy.next(running); batch != null; batch = policy.next(running)) {
                policy.run(running, batch);
            }
        }
    }

    private long figure(String name) {
        return policy.statistics().get(name);
    }
}
