package io.ramjet.itests.store;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatObject;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.ramjet.api.Durability;
import io.ramjet.api.Limits;
import io.ramjet.itests.sim.world.QuietCluster;
import io.ramjet.spi.RecordView;
import io.ramjet.spi.protocol.Administration;
import java.time.Duration;
import java.util.List;
import java.util.function.Function;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A journalled cache on node {@code n1} of a simulated cluster, whose one record has been written and is old. */
class CachesTest {
    private static final String TABLE = "cache";

    @AutoClose
    private final QuietCluster cluster = new QuietCluster(QuietCluster.Shape.of(3));

    @BeforeEach
    void fillTable() {
        cluster.createTable(TABLE, "forgetful", Durability.SYNC);
        cluster.await(operator().migrate(TABLE, 0, Limits.SLOTS - 1, "n1", null));
        cluster.settle();
        atOwner(caller -> caller.put("key", "old"));
    }

    @Test
    void aRecoveryMayBringBackWhatWasOnlyEvicted() {
        cluster.evictAll("n1");

        assertThat(readAfterCrashOf("n1")).isEqualTo("old");
    }

    @Test
    void aDeleteOfAnEvictedKeyOutlastsARecovery() {
        cluster.evictAll("n1");

        assertThatObject(atOwner(caller -> caller.delete("key"))).isEqualTo(false);

        assertThat(readAfterCrashOf("n1")).isNull();
    }

    @Test
    void soDoesTheMissOfAnUpdateThatNeedsTheKey() {
        cluster.evictAll("n1");

        boolean found = atOwner(caller -> caller.execute(List.of("key"), context -> context.read(0, new RecordView())));

        assertThat(found).isFalse();
        assertThat(readAfterCrashOf("n1")).isNull();
    }

    @ParameterizedTest
    @CsvSource({"rocksteady, false", "rocksteady, true", "fulva, false"})
    void theSourcesRecordNeverStandsInForANewerOneThatWasEvicted(String strategy, boolean crash) {
        Runnable release = cluster.holdPulls();
        cluster.move(TABLE, 0, Limits.SLOTS - 1, "n2", strategy);
        cluster.runFor(Duration.ofSeconds(1));
        atOwner(caller -> caller.put("key", "new"));
        cluster.evictAll("n2");
        cluster.await(cluster.node("n2").store().checkpoint());
        if (crash) {
            cluster.kill("n2").run();
        }

        release.run();
        cluster.settle();

        assertThatObject(atOwner(caller -> caller.get("key"))).isNull();
    }

    @Test
    void aKeyThatWasEvictedBeforeASwapToAStoreStaysAway() {
        cluster.evictAll("n1");
        cluster.await(operator().swapEngine(TABLE, "small", false));
        cluster.settle();
        cluster.runFor(Duration.ofSeconds(1));

        assertThat(readAfterCrashOf("n1")).isNull();
    }

    @Test
    void aDeleteOfSuchAKeyAtAMovesDestinationOutlastsTheSourcesOldJournal() {
        cluster.evictAll("n1");
        cluster.holdUpkeep("n1");
        cluster.await(operator().swapEngine(TABLE, "small", false));
        cluster.runFor(Duration.ofSeconds(1));
        // The new incarnation has never seen the table as a cache.
        cluster.kill("n2").run();
        cluster.settle();
        Runnable release = cluster.holdPulls();
        cluster.move(TABLE, 0, Limits.SLOTS - 1, "n2", "rocksteady");
        cluster.runFor(Duration.ofSeconds(1));
        assertThatObject(atOwner(caller -> caller.delete("key"))).isEqualTo(false);

        List.of(cluster.kill("n1"), cluster.kill("n2")).forEach(Runnable::run);
        release.run();
        cluster.settle();

        assertThatObject(atOwner(caller -> caller.get("key"))).isNull();
    }

    @Test
    void aStoreBecomesACacheOnlyWithLeave() {
        assertThatThrownBy(() -> cluster.await(operator().swapEngine("default", "forgetful", false)))
                .hasMessageContaining("--allow-eviction");

        cluster.await(operator().swapEngine("default", "forgetful", true));
        cluster.settle();

        assertThat(cluster.state().table("default").orElseThrow().engine()).isEqualTo("forgetful");
    }

    private String readAfterCrashOf(String node) {
        cluster.kill(node).run();
        cluster.settle();
        return atOwner(caller -> caller.get("key"));
    }

    private Administration operator() {
        return cluster.node("n0").administration();
    }

    private <T> T atOwner(Function<Caller, T> calls) {
        int slot = Caller.at(cluster, "n0", TABLE, caller -> caller.key("key").slot());
        return Caller.at(
                cluster,
                cluster.node("n0")
                        .store()
                        .catalog()
                        .find(TABLE)
                        .map()
                        .tabletOf(slot)
                        .owner(),
                TABLE,
                calls);
    }
}
