package io.ramjet.bench.dispatch;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

/** The clock is virtual, so these figures are the same on every machine. */
class SimulationTest {
    private static final int REQUESTS = 300_000;

    @Test
    void sizeAwareDispatchCutsP99FivefoldAgainstBothBlindOnes() {
        Simulation.Result aware = Simulation.run("size-aware", 0.7, REQUESTS, 7);
        assertThat(aware.statistics()).containsEntry("threshold_bytes", 2048L).containsEntry("large_workers", 4L);
        for (String blind : new String[] {"partitioned", "workers"}) {
            assertThat(Simulation.run(blind, 0.7, REQUESTS, 7).latencies().p99())
                    .as(blind)
                    .isGreaterThan(5 * aware.latencies().p99());
        }
    }

    @Test
    void withoutQueuesALatencyIsItsServiceTime() {
        Latencies idle = Simulation.run("workers", 0.01, 20_000, 7).latencies();
        assertThat(idle.p99()).isEqualTo(5);
        assertThat(idle.largeP99()).isBetween(1700.0, 1790.0);
    }
}
