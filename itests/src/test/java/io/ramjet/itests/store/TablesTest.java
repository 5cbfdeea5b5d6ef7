package io.ramjet.itests.store;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.ramjet.api.Durability;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/** Flushing, dropping and swapping tables, and changing their durability. */
class TablesTest {
    @AutoClose
    private final StoreRig rig = new StoreRig(Durability.SYNC);

    @Test
    void aFlushedOrDroppedTableDoesNotComeBack() {
        rig.catalog().create("other", null, null).join();
        rig.caller().put("flushed", "value");
        rig.caller("other").put("dropped", "value");
        rig.catalog().flush(List.of("default")).join();
        rig.catalog().drop("other").join();
        rig.catalog().create("other", null, null).join();
        rig.caller().put("later", "value");
        rig.restartAfterPowerCut();
        assertThat(rig.caller().contents()).containsOnlyKeys("later");
        assertThat(rig.caller("other").contents()).isEmpty();
    }

    @Test
    void flushingUnderWritersFreesTheMemory() {
        Caller writer = rig.caller();
        AtomicBoolean done = new AtomicBoolean();
        CompletableFuture<Void> writing = CompletableFuture.runAsync(() -> {
            for (int i = 0; !done.get(); i++) {
                writer.put("key" + i % 500, "v".repeat(10_000));
                writer.get("key" + i % 499);
            }
        });
        for (int i = 0; i < 10; i++) {
            await().pollInterval(Duration.ofMillis(1))
                    .until(() ->
                            writing.isDone() || rig.catalog().find("default").count() > 200);
            rig.catalog().flush(List.of("default")).join();
        }
        done.set(true);
        writing.join();
        rig.catalog().flush(List.of("default")).join();
        await().until(() -> rig.figure("memory_used_bytes") < 8 << 20);
    }

    @Test
    void aWriteAfterAStormOfFlushesIsKept() {
        List<String> names = IntStream.range(0, 100).mapToObj(i -> "t" + i).toList();
        names.forEach(name -> rig.catalog().create(name, null, null).join());
        // On a slow machine the last may be refused for their wait, which changes nothing.
        Stream.generate(() -> rig.catalog().flush(names).exceptionally(refused -> null))
                .limit(22)
                .toList()
                .forEach(CompletableFuture::join);
        rig.caller("t7").put("key", "acknowledged");
        rig.restartAfterPowerCut();
        assertThat(rig.caller("t7").get("key")).isEqualTo("acknowledged");
    }

    @Test
    void swappedTablesKeepTheirRecords() {
        rig.catalog().create("other", null, null).join();
        rig.caller().put("key", "first");
        rig.caller("other").put("key", "second");
        rig.catalog().swap("default", "other").join();
        rig.restartAfterPowerCut();
        assertThat(rig.caller().get("key")).isEqualTo("second");
        assertThat(rig.caller("other").get("key")).isEqualTo("first");
    }

    @Test
    void aTableWithoutAJournalComesBackEmpty() {
        rig.caller().put("journalled", "value");
        rig.catalog().setDurability("default", Durability.NONE).join();
        rig.caller().put("volatile", "v".repeat(10_000));
        assertThat(rig.figure("journal_bytes")).isLessThan(10_000);
        rig.restart();
        assertThat(rig.caller().contents()).isEmpty();
    }

    @Test
    void aTableThatBecomesDurableKeepsWhatItHeldAndRevivesNothing() {
        Caller caller = rig.caller();
        caller.put("removed meanwhile", "value");
        rig.catalog().setDurability("default", Durability.NONE).join();
        caller.delete("removed meanwhile");
        IntStream.range(0, 2000).forEach(i -> caller.put("key" + i, "early"));
        CompletableFuture<Void> change = rig.catalog().setDurability("default", Durability.SYNC);
        for (int i = 0; !change.isDone(); i++) {
            caller.put("key" + i * 7 % 2000, "during" + i);
            caller.delete("key" + i * 13 % 2000);
        }
        change.join();
        Map<String, String> before = caller.contents();
        rig.restartAfterPowerCut();
        assertThat(rig.caller().contents()).isEqualTo(before).doesNotContainKey("removed meanwhile");
    }

    @Test
    void anUnknownEngineIsRefusedWithTheKnownOnes() {
        assertThatThrownBy(() -> rig.catalog().create("other", "btree", null).join())
                .hasMessageContaining("use log");
        assertThat(rig.catalog().find("other")).isNull();
    }
}
