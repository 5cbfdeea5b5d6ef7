package io.ramjet.coordinator;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.ramjet.api.Durability;
import io.ramjet.api.ErrorCode;
import io.ramjet.api.Limits;
import io.ramjet.api.RamjetException;
import io.ramjet.coordinator.ClusterState.TableEntry;
import io.ramjet.coordinator.ClusterState.Tablet;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class TransitionsTest {
    private ClusterState state = ClusterState.EMPTY;

    @BeforeEach
    void found() {
        apply(new Command.Found(7, 11));
        apply(MembersTest.enlist("n", 0, 42));
        apply(create("default"));
    }

    @Test
    void aClusterIsFoundedOnce() {
        apply(new Command.Found(8, 12));
        assertThat(List.of(state.clusterId(), state.hashSeed())).containsExactly(7L, 11L);
    }

    @Test
    void theOnlyMemberKeepsItsJournalUnderANewEpoch() {
        apply(MembersTest.enlist("n", 1, 42));
        assertThat(state.member("n").orElseThrow().incarnation()).isEqualTo(2);
        assertThat(state.tables().getFirst().tablets())
                .containsExactly(new Tablet(0, 16_383, "n", state.version(), 42, 0));
    }

    @Test
    void theVersionFloorOnlyRises() {
        apply(new Command.GrantVersions(100));
        assertThat(state.versionFloor()).isEqualTo(101);
        assertRefused(new Command.GrantVersions(-1), ErrorCode.INVALID_ARGUMENT);
        assertRefused(new Command.GrantVersions(Long.MAX_VALUE), ErrorCode.INVALID_ARGUMENT);
    }

    @Test
    void aNewTableIsOneTabletOverEverySlot() {
        assertThat(state.tables())
                .containsExactly(new TableEntry(
                        1,
                        "default",
                        new Home(1, "log", false, false),
                        Durability.SYNC,
                        3,
                        List.of(new Tablet(0, 16_383, "n", 3, 42, 0))));
        assertRefused(create("default"), ErrorCode.TABLE_EXISTS);
    }

    @Test
    void aTableIdNeverComesAgain() {
        apply(create("t"));
        apply(new Command.DropTable("t"));
        apply(create("t"));
        assertThat(id("t")).isEqualTo(3);
        apply(new Command.FlushTables(List.of("t", "default", "t")));
        assertThat(List.of(id("t"), id("default"), state.nextTableId())).containsExactly(4L, 5L, 6L);
    }

    @Test
    void swappedTablesKeepTheirIdsAndDurabilities() {
        apply(create("t"));
        assertRefused(new Command.SetDurability(2, 1, Durability.NONE), ErrorCode.UNAVAILABLE);
        apply(new Command.SetDurability(2, state.version(), Durability.NONE));
        apply(new Command.SwapTables("default", "t"));
        assertThat(List.of(id("default"), id("t"))).containsExactly(2L, 1L);
        assertThat(state.table("default").orElseThrow().durability()).isEqualTo(Durability.NONE);
        assertThat(Transitions.apply(state, new Command.SwapTables("t", "t"))).isEqualTo(state);
    }

    @Test
    void whatNamesNoTableIsRefused() {
        assertRefused(new Command.DropTable("x"), ErrorCode.NO_SUCH_TABLE);
        assertRefused(new Command.FlushTables(List.of("default", "x")), ErrorCode.NO_SUCH_TABLE);
        assertRefused(new Command.SwapTables("default", "x"), ErrorCode.NO_SUCH_TABLE);
        assertRefused(new Command.SetDurability(9, 1, Durability.NONE), ErrorCode.NO_SUCH_TABLE);
    }

    @Test
    void theDefaultTableStays() {
        assertRefused(new Command.DropTable("default"), ErrorCode.INVALID_ARGUMENT);
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "a b", "-x", "..", "a/b", "a\r\nb", "t\n", "é"})
    void aBadNameIsRefusedInOneLine(String name) {
        assertRefused(create(name), ErrorCode.INVALID_ARGUMENT);
    }

    @Test
    void namesAndTablesHaveLimits() {
        assertRefused(create("x".repeat(Names.MAX_LENGTH + 1)), ErrorCode.INVALID_ARGUMENT);
        apply(create("x".repeat(Names.MAX_LENGTH)));
        while (state.tables().size() < Limits.MAX_TABLES) {
            apply(create("t" + state.nextTableId()));
        }
        assertRefused(create("more"), ErrorCode.TOO_LARGE);
    }

    private static Command create(String name) {
        return new Command.CreateTable(name, "log", Durability.SYNC);
    }

    private void apply(Command command) {
        state = Transitions.apply(state, command);
    }

    private long id(String table) {
        return state.table(table).orElseThrow().id();
    }

    private void assertRefused(Command command, ErrorCode code) {
        assertThatThrownBy(() -> apply(command)).isInstanceOfSatisfying(RamjetException.class, e -> {
            assertThat(e.code()).isEqualTo(code);
            assertThat(e.getMessage()).hasLineCount(1);
        });
    }
}
