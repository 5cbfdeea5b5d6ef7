package io.ramjet.coordinator;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.ramjet.api.Durability;
import java.io.IOException;
import java.util.List;
import org.junit.jupiter.api.Test;

class OneSidedTablesTest {
    private ClusterState state = ClusterState.EMPTY;

    OneSidedTablesTest() {
        apply(new Command.Found(1, 1));
        apply(MembersTest.enlist("n", 0, 5));
        apply(new Command.CreateTable("a", "log", Durability.SYNC));
        apply(new Command.CreateTable("b", "log", Durability.SYNC));
    }

    @Test
    void theOptionStaysWithItsTableThroughAFlushARenamingAndASnapshot() throws IOException {
        apply(new Command.SetOneSidedReads("a", true));
        apply(new Command.FlushTables(List.of("a", "b")));
        apply(new Command.SwapTables("a", "b"));

        assertThat(OneSidedTables.of(StateCodec.decode(StateCodec.encode(state))))
                .containsExactly(state.table("b").orElseThrow().id());
    }

    @Test
    void aClusterRemembersThatItHasHadSuchATable() {
        apply(new Command.SetOneSidedReads("a", false));
        assertThat(OneSidedTables.everExisted(state)).isFalse();

        apply(new Command.SetOneSidedReads("a", true));
        apply(new Command.DropTable("a"));

        assertThat(OneSidedTables.of(state)).isEmpty();
        assertThat(OneSidedTables.everExisted(state)).isTrue();
    }

    @Test
    void noChoiceOfAPlugInCanOverwriteThem() {
        assertThatThrownBy(() -> apply(new Command.Choose(OneSidedTables.KEY, "x")))
                .hasMessageContaining("kind");
    }

    @Test
    void anUnknownTableIsRefused() {
        assertThatThrownBy(() -> apply(new Command.SetOneSidedReads("c", true))).hasMessage("there is no table 'c'");
    }

    private void apply(Command command) {
        state = Transitions.apply(state, command);
    }
}
