package io.ramjet.coordinator;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.ramjet.api.Durability;
import io.ramjet.coordinator.ClusterState.Tablet;
import io.ramjet.coordinator.EngineSwap.Phase;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Table {@code t} is kept by its engine, half on node {@code a} with journal 1, and half on {@code b} with 2. */
class HomesTest {
    private ClusterState state = ClusterState.EMPTY;

    @BeforeEach
    void createTable() {
        apply(new Command.Found(7, 11));
        apply(MembersTest.enlist("a", 0, 1));
        apply(MembersTest.enlist("b", 0, 2));
        apply(new Command.CreateTable("t", "metradb", Durability.NONE, true, false));
    }

    @Test
    void aKeptTabletWaitsForItsNodeWhileItsJournalIsRecovered() {
        apply(new Command.DeclareDown(2));
        apply(new Command.Recovered(2, 0, List.of()));

        assertThat(Tablets.served(state, table()).getLast())
                .matches(tablet -> !tablet.served() && tablet.owner().equals("b"));
        assertRefused(new Command.StartSwap(1, "log", false, false), "waits for node b");
        assertRefused(new Command.SetDurability(1, table().revision(), Durability.SYNC), "waits for node b");

        apply(MembersTest.enlist("b", 1, 3));

        assertThat(table().tablets().getLast()).isEqualTo(new Tablet(8192, 16_383, "b", state.version(), 3, 0));
    }

    @Test
    void aNodeThatRestartsBeforeItIsMissedGetsItsTabletsAtOnce() {
        apply(MembersTest.enlist("b", 1, 3));

        assertThat(state.sharesOf(2)).isEmpty();
        assertThat(state.sharesOf(3)).hasSize(1);
    }

    @Test
    void onlyAFlushOrADropLetsALostNodeGoWithItsTablets() {
        apply(new Command.DeclareDown(2));
        apply(new Command.Recovered(2, 0, List.of()));
        apply(new Command.Drain("b"));
        assertRefused(new Command.Drained("b", 2), "its part of table t, which has no other copy");

        apply(new Command.FlushTables(List.of("t")));
        apply(new Command.Drained("b", 2));

        assertThat(table().tablets()).allMatch(tablet -> tablet.journalId() == 1);
    }

    @Test
    void theEngineChangesWhenEveryOwnerHasCopiedAndThenClosed() {
        long job = startSwap();
        apply(new Command.FinishPhase(job, Phase.COPYING, 1));
        apply(new Command.FinishPhase(job, Phase.CLOSING, 2));
        assertThat(state.swap(job).orElseThrow().awaited()).containsExactly(2L);

        apply(new Command.FinishPhase(job, Phase.COPYING, 2));
        apply(new Command.FinishPhase(job, Phase.COPYING, 2));
        apply(new Command.FinishPhase(job, Phase.CLOSING, 1));
        assertThat(table().engine()).isEqualTo("metradb");

        apply(new Command.FinishPhase(job, Phase.CLOSING, 2));
        assertThat(table().home()).isEqualTo(new Home(2, "log", false, false));
        assertThat(state.swaps()).isEmpty();
        assertThat(state.moves().failures()).isEmpty();
    }

    @Test
    void nothingElseRearrangesATableDuringItsSwap() {
        startSwap();

        assertRefused(new Command.StartSwap(1, "mica", false, false), "is being swapped to log");
        assertRefused(new Command.SetDurability(1, table().revision(), Durability.SYNC), "is being swapped");
        assertRefused(
                new Command.StartMoves(List.of(new Move.Order(1, 0, 9, 1, 2, "precopy", false, 0))),
                "is being swapped");
    }

    @ParameterizedTest
    @MethodSource("upsets")
    void aSwapIsCancelledWithItsCause(Command upset) {
        long job = startSwap();

        apply(upset);

        assertThat(state.swaps()).isEmpty();
        assertThat(table().engine()).isEqualTo("metradb");
        assertThat(state.moves().failures())
                .singleElement()
                .matches(failure ->
                        failure.job() == job && failure.cause().startsWith("table t keeps the engine metradb"));
    }

    static List<Command> upsets() {
        return List.of(
                new Command.DeclareDown(2),
                MembersTest.enlist("a", 1, 9),
                new Command.FlushTables(List.of("t")),
                new Command.AbandonSwap(5, "it is full"));
    }

    private long startSwap() {
        apply(new Command.StartSwap(1, "log", false, false));
        return state.version();
    }

    private ClusterState.TableEntry table() {
        return state.table("t").orElseThrow();
    }

    private void assertRefused(Command command, String cause) {
        assertThatThrownBy(() -> apply(command)).hasMessageContaining(cause);
    }

    private void apply(Command command) {
        state = Transitions.apply(state, command);
    }
}
