package io.ramjet.itests.sim;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.ramjet.api.Change;
import io.ramjet.api.ClientOptions;
import io.ramjet.api.Durability;
import io.ramjet.api.Limits;
import io.ramjet.api.StoredRecord;
import io.ramjet.client.cluster.ClusterClient;
import io.ramjet.itests.sim.world.QuietCluster;
import io.ramjet.rpc.ChangeLayout;
import io.ramjet.rpc.KeyLayout;
import io.ramjet.spi.store.Catalog;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** A reader has a fresh hint for a key whose value is "old", and then one thing happens. */
@ParameterizedClass
@EnumSource
class OneSidedReadsTest {
    private static final String TABLE = Catalog.DEFAULT_TABLE;
    private static final byte[] KEY = bytes("key");

    private final Plot.Reach reach;

    @AutoClose
    private QuietCluster cluster;

    private ClusterClient reader;
    private ClusterClient writer;

    OneSidedReadsTest(Plot.Reach reach) {
        this.reach = reach;
    }

    @Test
    void aReadNeedsNoThreadOfTheNodeUntilTheLeaseEnds() {
        start(1);
        StoredRecord stored =
                cluster.await(writer.call(TABLE, KeyLayout.readRequest(KEY))).orElseThrow();
        Runnable resume = cluster.pause("n0");

        assertThat(cluster.await(startRead(TABLE, KEY))).contains(stored);

        cluster.runFor(Duration.ofMillis(500));
        CompletableFuture<?> late = startRead(TABLE, KEY);
        cluster.runFor(Duration.ofMillis(50));
        assertThat(late).isNotDone();
        resume.run();
        cluster.await(late);
        assertThat(isOneSided(TABLE, KEY)).isTrue();
    }

    @Test
    void eachKindOfChangeIsSeenAtOnce() {
        start(1);
        apply(Change.write(KEY, bytes("41")).withFlags(7));
        assertThat(record().orElseThrow().flags()).isEqualTo(7);

        hint(TABLE, KEY);
        assertThat(record().orElseThrow().flags()).isEqualTo(7);
        cluster.await(writer.call(TABLE, KeyLayout.incrementRequest(KEY, 1)));
        assertThat(read()).isEqualTo("42");

        hint(TABLE, KEY);
        apply(Change.touch(KEY).expireAfter(Duration.ofDays(1)));
        assertThat(record().orElseThrow().expiry()).isPresent();

        hint(TABLE, KEY);
        apply(Change.delete(KEY));
        assertThat(read()).isNull();
    }

    @Test
    void aHintEndsWithItsRecordThoughNobodySweeps() {
        start(1);
        cluster.holdUpkeep("n0");
        apply(Change.write(KEY, bytes("brief")).expireAfter(Duration.ofMillis(200)));
        hint(TABLE, KEY);

        cluster.runFor(Duration.ofMillis(210));

        assertThat(read()).isNull();
    }

    @Test
    void aFlushIsSeenAndKeepsTheOption() {
        start(1);
        cluster.await(catalog().flush(List.of(TABLE)));

        assertThat(read()).isNull();
        apply(Change.write(KEY, bytes("new")));
        hint(TABLE, KEY);
    }

    @Test
    void aHintGoesWithItsTableWhenThatIsRenamedOrDropped() {
        start(1);
        cluster.createTable("other", "small", Durability.SYNC);
        cluster.await(catalog().swap(TABLE, "other"));
        assertThat(read()).isNull();

        hint("other", KEY);
        cluster.await(catalog().drop("other"));
        assertThatThrownBy(() -> cluster.await(startRead("other", KEY))).hasMessageContaining("no table");
    }

    @Test
    void turningThemOffEndsThemAndFreesTheMemory() {
        start(1);
        cluster.await(catalog().setOneSidedReads(TABLE, false));
        apply(Change.write(KEY, bytes("new")));

        assertThat(read()).isEqualTo("new");
        assertThat(isOneSided(TABLE, KEY)).isFalse();
        cluster.runFor(Duration.ofSeconds(2));
        assertThat(cluster.node("n0").store().statistics()).containsEntry("one_sided_bytes", 0L);

        cluster.await(catalog().setOneSidedReads(TABLE, true));
        hint(TABLE, KEY);
    }

    @ParameterizedTest
    @ValueSource(strings = {"precopy", "rocksteady", "fulva"})
    void aWriteAtTheNextOwnerIsSeen(String strategy) {
        start(2);
        cluster.move(TABLE, 0, Limits.SLOTS - 1, "n1", strategy);
        for (int round = 0; round < 20 || !cluster.state().moves().running().isEmpty(); round++) {
            apply(Change.write(KEY, bytes("v" + round)));
            assertThat(read()).isEqualTo("v" + round);
        }

        hint(TABLE, KEY);
        assertThat(cluster.node("n0").store().statistics()).containsEntry("one_sided_records", 0L);
    }

    @Test
    void aPausedMastersCopyIsNotBelievedAfterItsRecovery() {
        start(3);
        cluster.pause("n0");
        apply(Change.write(KEY, bytes("new")));

        assertThat(read()).isEqualTo("new");
    }

    @Test
    void aLoneNodeThatComesBackAtOnceWaitsOutItsOldHints() {
        start(1);
        cluster.cutPower("n0").run();
        writer = cluster.client(ClientOptions.defaults());
        apply(Change.write(KEY, bytes("new")));

        assertThat(read()).isEqualTo("new");
        hint(TABLE, KEY);
    }

    @Test
    void aReadNeverPassesItsClientsOwnPipelinedWrite() {
        start(1);
        reader.call(TABLE, ChangeLayout.changeRequest(Change.write(KEY, bytes("new"))));

        assertThat(read()).isEqualTo("new");
    }

    @Test
    void copiesThatWerePushedOutAreNeverMistakenForOthers() {
        start(1);
        List<byte[]> keys = IntStream.range(0, 40).mapToObj(i -> bytes("k" + i)).toList();
        keys.forEach(key -> apply(Change.write(key, valueOf(key))));
        for (int round = 0; round < 3; round++) {
            for (byte[] key : keys) {
                assertThat(cluster.await(startRead(TABLE, key)).orElseThrow().value())
                        .isEqualTo(valueOf(key));
                assertThat(isOneSided(TABLE, key)).isTrue();
            }
        }

        assertThat(reader.statistics().get("one_sided_fallbacks")).isGreaterThanOrEqualTo(2L * keys.size());
    }

    @Test
    void norIsOneThatIsOverwrittenInTheMiddleOfARead() {
        start(1);
        List<byte[]> others =
                IntStream.range(0, 20).mapToObj(i -> bytes("k" + i)).toList();
        writer = cluster.client(ClientOptions.defaults().withHints(1));
        others.forEach(key -> apply(Change.write(key, valueOf(key))));
        for (int round = 0; round < 20; round++) {
            hint(TABLE, KEY);
            CompletableFuture<Optional<StoredRecord>> read = startRead(TABLE, KEY);
            // They reach the node between the two pieces of a fetch, and turn its region over.
            cluster.runFor(Duration.ofNanos(500_000));
            others.stream()
                    .map(key -> cluster.callAndWait(writer, TABLE, KeyLayout.readRequest(key)))
                    .toList()
                    .forEach(cluster::await);

            assertThat(cluster.await(read).orElseThrow().text()).isEqualTo("old");
        }
    }

    @Test
    void aClientKeepsNoMoreHintsThanItIsTold() {
        start(1);
        reader = cluster.client(ClientOptions.defaults().withHints(4));
        List<byte[]> keys = IntStream.range(0, 8).mapToObj(i -> bytes("k" + i)).toList();
        keys.forEach(key -> apply(Change.write(key, key)));
        keys.forEach(key -> hint(TABLE, key));

        assertThat(keys.reversed().stream().filter(key -> isOneSided(TABLE, key)))
                .hasSizeBetween(1, 4);
    }

    @Test
    void aCacheThatReportsNoEvictionsGivesNoHints() {
        start(1);
        cluster.createTable("cache", "forgetful", Durability.NONE);
        cluster.await(catalog().setOneSidedReads("cache", true));
        cluster.await(writer.call("cache", ChangeLayout.changeRequest(Change.write(KEY, KEY))));
        assertThat(cluster.await(startRead("cache", KEY))).isPresent();

        cluster.evictAll("n0");

        assertThat(cluster.await(startRead("cache", KEY))).isEmpty();
    }

    private void start(int nodes) {
        cluster = new QuietCluster(QuietCluster.Shape.of(nodes));
        cluster.letClientsReach(reach);
        cluster.runFor(Duration.ofSeconds(2));
        reader = cluster.client(ClientOptions.defaults());
        writer = cluster.client(ClientOptions.defaults());
        cluster.await(catalog().setOneSidedReads(TABLE, true));
        apply(Change.write(KEY, bytes("old")));
        hint(TABLE, KEY);
    }

    /** The first read may have the node make its region, and the next brings the hint. */
    private void hint(String table, byte[] key) {
        cluster.await(startRead(table, key));
        cluster.await(startRead(table, key));
        assertThat(isOneSided(table, key)).isTrue();
    }

    private boolean isOneSided(String table, byte[] key) {
        long before = reader.statistics().get("one_sided_reads");
        cluster.await(startRead(table, key));
        return reader.statistics().get("one_sided_reads") > before;
    }

    private CompletableFuture<Optional<StoredRecord>> startRead(String table, byte[] key) {
        StoredRecord mapped = reader.readMapped(table, key);
        return mapped != null
                ? CompletableFuture.completedFuture(Optional.of(mapped))
                : cluster.callAndWait(reader, table, KeyLayout.readRequest(key));
    }

    private Optional<StoredRecord> record() {
        return cluster.await(startRead(TABLE, KEY));
    }

    private String read() {
        return record().map(StoredRecord::text).orElse(null);
    }

    private void apply(Change change) {
        cluster.await(writer.call(TABLE, ChangeLayout.changeRequest(change)));
    }

    private Catalog catalog() {
        return cluster.node("n0").store().catalog();
    }

    private static byte[] valueOf(byte[] key) {
        return bytes(new String(key, UTF_8).repeat(1 + 7 * (key[key.length - 1] - '0')));
    }

    private static byte[] bytes(String text) {
        return text.getBytes(UTF_8);
    }
}
