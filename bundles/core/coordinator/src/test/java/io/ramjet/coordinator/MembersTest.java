package io.ramjet.coordinator;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.ramjet.api.Durability;
import io.ramjet.coordinator.ClusterState.Profile;
import io.ramjet.spi.replication.Share;
import java.util.List;
import java.util.Map;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Members, their journals, and recovery. Node {@code a} writes journal 1, {@code b} 2 and {@code c} 3. */
class MembersTest {
    static final Profile PROFILE = new Profile("rack", 3, Map.of("peer", "127.0.0.1:1"), Map.of());

    private ClusterState state = ClusterState.EMPTY;

    @BeforeEach
    void formCluster() {
        apply(new Command.Found(7, 11));
        apply(enlist("a", 0, 1));
        apply(enlist("b", 0, 2));
        apply(enlist("c", 0, 3));
        apply(new Command.CreateTable("t", "log", Durability.SYNC));
    }

    @Test
    void aNewTableIsSpreadOverTheLiveMembers() {
        assertThat(tablets("t")).containsExactly("0-5460 a", "5461-10921 b", "10922-16383 c");
        apply(new Command.DeclareDown(2));
        apply(new Command.CreateTable("u", "log", Durability.SYNC));
        assertThat(tablets("u")).containsExactly("0-8191 a", "8192-16383 c");
    }

    @Test
    void onlyALiveIncarnationCanAdvertiseAnew() {
        Map<String, String> addresses = Map.of("peer", "127.0.0.1:1", "peer_offers", "shm://127.0.0.1:1");
        apply(new Command.DeclareDown(2));

        apply(new Command.Advertise(1, addresses, Map.of("transport", "shm")));
        apply(new Command.Advertise(2, addresses, Map.of("transport", "shm")));

        assertThat(state.member("a").orElseThrow().profile())
                .isEqualTo(new Profile("rack", 3, addresses, Map.of("transport", "shm")));
        assertThat(state.member("b").orElseThrow().profile()).isEqualTo(PROFILE);
    }

    @Test
    void aNameBelongsToOneDataFolder() {
        assertThatThrownBy(() -> apply(new Command.Enlist("b", 99, 1, 4, PROFILE)))
                .hasMessageContaining("is taken");
    }

    @Test
    void aRestartClosesTheOldJournalAndNoLateRepeatOpensIt() {
        apply(enlist("b", 1, 4));
        ClusterState restarted = state;
        assertThatThrownBy(() -> apply(enlist("b", 0, 2))).hasMessageContaining("enlisted again");
        assertThat(List.of(state.isOpen(2), state.isOpen(4))).containsExactly(false, true);
        apply(enlist("b", 1, 4));
        assertThat(state).isEqualTo(restarted);
        apply(new Command.DeclareDown(4));
        apply(enlist("b", 2, 4));
        assertThat(state.isOpen(4)).isFalse();
    }

    @Test
    void onlyAnOpenJournalRaisesItsHead() {
        apply(new Command.RaiseHead(2, 5));
        apply(new Command.RaiseHead(2, 3));
        apply(new Command.DeclareDown(2));
        assertThatThrownBy(() -> apply(new Command.RaiseHead(2, 9))).hasMessageContaining("closed");
        assertThat(state.journal(2).orElseThrow().minHead()).isEqualTo(5);
    }

    @Test
    void aRecoveryGivesAwayAllOfAJournalsTabletsOrNone() {
        Command.Grant first = grant(1, 5461, 6000);
        Command.Grant rest = grant(3, 6001, 10_921);
        assertThatThrownBy(() -> apply(new Command.Recovered(2, 0, List.of(first, rest))))
                .hasMessageContaining("does not wait");
        apply(new Command.DeclareDown(2));
        apply(new Command.NextAttempt(2));
        assertThatThrownBy(() -> apply(new Command.Recovered(2, 0, List.of(first, rest))))
                .hasMessageContaining("later attempt");
        assertThatThrownBy(() -> apply(new Command.Recovered(2, 1, List.of(first))))
                .hasMessageContaining("has changed");
        assertThatThrownBy(() -> apply(new Command.Recovered(2, 1, List.of(first, grant(2, 6001, 10_921)))))
                .hasMessageContaining("is down");

        apply(new Command.Recovered(2, 1, List.of(first, grant(3, 6001, 7000), grant(3, 7001, 10_921))));
        assertThat(tablets("t")).containsExactly("0-5460 a", "5461-6000 a", "6001-10921 c", "10922-16383 c");
        assertThat(state.table("t").orElseThrow().tablets().get(1).epoch()).isEqualTo(state.version());
        assertThat(state.journal(2)).isEmpty();
    }

    @Test
    void aClientsIdNeverComesAgain() {
        apply(new Command.OpenClient());
        apply(new Command.CloseClients(List.of(1L, 2L)));
        apply(new Command.OpenClient());
        assertThat(LongStream.of(1, 2, 3).mapToObj(state.clients()::hasEnded)).containsExactly(true, false, false);
    }

    static Command enlist(String node, long lastIncarnation, long journalId) {
        return new Command.Enlist(node, node.hashCode(), lastIncarnation, journalId, PROFILE);
    }

    private static Command.Grant grant(long journalId, int firstSlot, int lastSlot) {
        return new Command.Grant(journalId, new Share(1, firstSlot, lastSlot, 500));
    }

    private Stream<String> tablets(String table) {
        return state.table(table).orElseThrow().tablets().stream()
                .map(each -> each.firstSlot() + "-" + each.lastSlot() + " " + each.owner());
    }

    private void apply(Command command) {
        state = Transitions.apply(state, command);
    }
}
