package io.ramjet.itests.sim;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Set;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The random scenarios, with tables that allow one-sided reads. */
class OneSidedFaultsTest {
    private static final Simulator SIMULATOR = Simulators.SHARED;
    private static final int MAX_TRIES = 400;

    @Test
    void readsStayLinearizableThroughFaults() {
        int blocksBefore = SIMULATOR.nativeBlocks();

        assertThat(pass(1, 10).reached()).containsKeys("one-sided reads", "one-sided fallbacks", "recoveries");
        assertThat(SIMULATOR.nativeBlocks()).isEqualTo(blocksBefore);
    }

    @Tag("long")
    @Test
    void andThroughMovesSwapsAndFlushes() {
        assertThat(pass(11, 70).reached())
                .containsKeys(
                        "one-sided reads",
                        "moves finished by precopy",
                        "moves finished by rocksteady",
                        "moves finished by fulva",
                        "swaps finished to lasting",
                        "tables flushed");
    }

    @Tag("long")
    @ParameterizedTest
    @CsvSource({
        "WITHDRAWAL, MAPPED",
        "WITHDRAWAL, FETCHED",
        "TABLE_WITHDRAWAL, MAPPED",
        "HINT_LEASE, MAPPED",
        "HINT_LEASE, FETCHED",
        "QUARANTINE, MAPPED"
    })
    void takingOutASafeguardMakesClientsSeeWhatCannotBe(Safeguard safeguard, Plot.Reach reach) {
        Verdict caught = LongStream.iterate(1, seed -> seed + 1)
                .filter(seed -> SIMULATOR.strains(seed, safeguard))
                .limit(MAX_TRIES)
                .mapToObj(seed -> SIMULATOR.run(new Plot.OneSided(seed, reach), Set.of(safeguard), null))
                .filter(verdict -> !verdict.passed() && verdict.violation().startsWith("not linearizable"))
                .findFirst()
                .orElseThrow(() -> new AssertionError(MAX_TRIES + " seeds passed without " + safeguard));
        System.out.println(caught.report());

        assertThat(SIMULATOR.run(Plot.parse(caught.plot().toString())).violation())
                .isNull();
    }

    private static Campaign pass(long firstSeed, long lastSeed) {
        Campaign campaign = Campaign.run(
                SIMULATOR, LongStream.rangeClosed(firstSeed, lastSeed).mapToObj(Plot.OneSided::of), Set.of(), _ -> {});
        assertThat(campaign.failures().stream().map(Verdict::report)).isEmpty();
        return campaign;
    }
}
