package io.ramjet.itests.store;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.ramjet.api.Durability;
import io.ramjet.coordinator.ClusterState.Member;
import io.ramjet.itests.sim.world.QuietCluster;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** No member of a simulated cluster ever meets a table that it cannot hold. */
class UnfitEnginesTest {
    private static final String TABLE = "t";
    private static final String ENGINE = "fickle";
    private static final String BROKEN = " cannot start fickle for table t: its folder is missing; make it";
    private static final String CACHE = " cannot start fickle for table t: the table is a store";

    @AutoClose
    private final QuietCluster cluster =
            new QuietCluster(QuietCluster.Shape.of(3).withSpares(1));

    @Test
    void aTableIsRefusedIfAnotherNodeCannotStartItsEngine() {
        Runnable mend = cluster.breakEngine("n2", ENGINE);

        assertThatThrownBy(this::createTable).hasMessage("node n2" + BROKEN);
        assertThat(cluster.state().table(TABLE)).isEmpty();

        mend.run();
        createTable();
        assertServes("n2");
    }

    @Test
    void aStoreIsRefusedIfItWouldBeACacheOnAnotherNode() {
        cluster.makeCache("n2", ENGINE);

        assertThatThrownBy(this::createTable).hasMessageStartingWith("node n2" + CACHE);
    }

    @Test
    void aNodeDoesNotJoinUntilItCanStartEveryEngine() {
        createTable();
        Runnable mend = cluster.breakEngine("n3", ENGINE);
        cluster.join("n3");

        assertThat(awaitRefusal("n3")).isEqualTo("node n3" + BROKEN);
        assertThat(cluster.state().member("n3")).isEmpty();
        mend.run();
        assertServes("n3");
    }

    @Test
    void aNodeThatWouldEvictFromAStoreDoesNotJoin() {
        createTable();
        cluster.makeCache("n3", ENGINE);
        cluster.join("n3");

        assertThat(awaitRefusal("n3")).startsWith("node n3" + CACHE);
        assertThat(cluster.state().member("n3")).isEmpty();
    }

    @Test
    void theOnlyMemberDoesNotRestartWithACacheForAStore() {
        try (QuietCluster lone = new QuietCluster(QuietCluster.Shape.of(1))) {
            lone.createTable(TABLE, ENGINE, Durability.SYNC);
            lone.makeCache("n0", ENGINE);
            lone.stop("n0").run();

            lone.runUntil("it is refused", () -> lone.refusal("n0") != null);
            assertThat(lone.refusal("n0")).startsWith("node n0" + CACHE);
        }
    }

    @Test
    void aMemberThatWasAwayWhenTheTableCameStaysDownUntilItIsMended() {
        Runnable restart = cluster.kill("n2");
        cluster.runFor(Duration.ofSeconds(5));
        createTable();
        Runnable mend = cluster.breakEngine("n2", ENGINE);
        restart.run();

        assertThat(awaitRefusal("n2")).isEqualTo("node n2" + BROKEN);
        assertThat(cluster.state().member("n2").filter(Member::up)).isEmpty();
        mend.run();
        assertServes("n2");
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 2, 4, 6, 8, 10, 12})
    void ofANodeAndATableThatComeTogetherAtMostOneGetsIn(int headStartMs) {
        cluster.breakEngine("n3", ENGINE);
        cluster.join("n3");
        cluster.runFor(Duration.ofMillis(headStartMs));
        CompletableFuture<Void> created = cluster.node("n0").store().catalog().create(TABLE, ENGINE, Durability.SYNC);
        cluster.runFor(Duration.ofSeconds(1));

        assertThat(created).isDone();
        assertThat(cluster.state().table(TABLE).isPresent()
                        && cluster.state().member("n3").isPresent())
                .isFalse();
    }

    private void createTable() {
        cluster.createTable(TABLE, ENGINE, Durability.SYNC);
    }

    private String awaitRefusal(String node) {
        cluster.runUntil("it is refused", () -> cluster.refusal(node) != null);
        return cluster.refusal(node);
    }

    private void assertServes(String node) {
        cluster.settle();
        int slot = Caller.at(cluster, node, TABLE, caller -> caller.key("key").slot());
        cluster.await(cluster.node("n0").administration().migrate(TABLE, slot, slot, node, null));
        cluster.settle();
        Caller.at(cluster, node, TABLE, caller -> caller.put("key", "value"));
        String value = Caller.at(cluster, node, TABLE, caller -> caller.get("key"));
        assertThat(value).isEqualTo("value");
    }
}
