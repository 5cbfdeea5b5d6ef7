package io.ramjet.itests.sim;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Set;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Whole clusters over the datagram protocol. */
class OverDatagramsTest {
    private static final Simulator SIMULATOR = Simulators.SHARED;

    @Test
    void aRunPassesAndGivesTheSameTraceFromItsText() {
        Plot plot = new Plot.OverDatagrams(3);
        Verdict verdict = SIMULATOR.run(plot);

        assertThat(verdict.violation()).isNull();
        assertThat(verdict.reached()).containsKey("datagram packets_sent");
        assertThat(SIMULATOR.run(Plot.parse(plot.toString()))).isEqualTo(verdict);
    }

    @Test
    @Tag("long")
    void clustersReplicateRecoverAndMigrateThroughFaultsAndFreeTheirMemory() {
        int blocksBefore = SIMULATOR.nativeBlocks();
        Campaign campaign = Campaign.run(
                SIMULATOR, LongStream.rangeClosed(1, 60).mapToObj(Plot.OverDatagrams::new), Set.of(), _ -> {});
        System.out.println(campaign.summary());

        assertThat(campaign.failures().stream().map(Verdict::report)).isEmpty();
        assertThat(campaign.reached())
                .containsKeys(
                        "recoveries",
                        "moves finished by precopy",
                        "moves finished by rocksteady",
                        "moves finished by fulva",
                        "datagram packets_resent",
                        "datagram dropped_repeated",
                        "datagram dropped_stale",
                        "datagram connections_reset",
                        "datagram connections_timed_out");
        assertThat(SIMULATOR.nativeBlocks()).isEqualTo(blocksBefore);
    }
}
