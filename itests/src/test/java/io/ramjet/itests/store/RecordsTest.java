package io.ramjet.itests.store;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.ramjet.api.Durability;
import io.ramjet.api.Limits;
import io.ramjet.spi.RecordView;
import io.ramjet.spi.store.StoreSession;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Records through their life: versions, expiry, scans, checkpoints and full memory. */
class RecordsTest {
    @AutoClose
    private final StoreRig rig = new StoreRig(Durability.SYNC, 16 << 20);

    private final Caller caller = rig.caller();

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aRecordComesBackWithItsVersionExpiryAndFlags(boolean checkpoint) {
        long version = caller.put("key", "value", rig.nowMs() + 5000, -7);
        caller.put("", "");
        if (checkpoint) {
            rig.master().checkpoint().join();
        }
        rig.restartAfterPowerCut();
        assertThat(rig.caller().find("key")).isEqualTo(new Caller.Found("value", version, rig.nowMs() + 5000, -7));
        assertThat(rig.caller().get("")).isEmpty();
    }

    @Test
    void noVersionComesTwiceThoughEveryTraceOfItIsGone() {
        long first = caller.put("key", "one");
        caller.delete("key");
        rig.master().checkpoint().join();
        rig.restartAfterPowerCut();
        assertThat(rig.caller().put("key", "two")).isGreaterThan(first);
    }

    @Test
    void anExpiryThatWasRevealedHoldsWhenTheClockGoesBack() {
        caller.put("read", "value", rig.nowMs() + 10, 0);
        caller.put("scanned", "value", rig.nowMs() + 20, 0);
        rig.advance(10);
        assertThat(caller.get("read")).isEqualTo("value");
        rig.advance(1);
        assertThat(caller.get("read")).isNull();
        rig.advance(10);
        assertThat(caller.contents()).isEmpty();
        rig.advance(-100);
        rig.restartAfterPowerCut();
        assertThat(rig.caller().contents()).isEmpty();
    }

    @Test
    void expiredRecordsThatNobodyReadsAreSweptAlsoAfterARestart() {
        for (int i = 0; i < 300; i++) {
            caller.put("key" + i, "value", i % 3 == 0 ? RecordView.NEVER : rig.nowMs() + 100L * (i % 3), 0);
        }
        rig.advance(101);
        await().until(() -> rig.catalog().find("default").count() == 200);
        rig.restart();
        rig.advance(100);
        await().until(() -> rig.catalog().find("default").count() == 100);
    }

    @Test
    void aScanShowsEachLastingRecordOnceWhileTheTableGrows() {
        List<String> lasting = IntStream.range(0, 400)
                .mapToObj(i -> (i % 2 == 0 ? "{tag}" : "") + i)
                .toList();
        lasting.forEach(key -> caller.put(key, "lasting"));
        List<String> seen = new ArrayList<>();
        long cursor = StoreSession.SCAN_START;
        int added = 0;
        do {
            cursor = caller.scan(cursor, 20, (key, value) -> seen.add(key));
            for (int i = 0; i < 15; i++) {
                caller.put("{tag}new" + added++, "new");
            }
        } while (cursor != StoreSession.SCAN_START);
        assertThat(seen).doesNotHaveDuplicates().containsAll(lasting);
    }

    @Test
    void theJournalStaysBoundedUnderOverwrites() {
        long liveBytes = 200 * 2000;
        long largest = 0;
        for (int i = 0; i < 6000; i++) {
            caller.put("key" + i % 200, Integer.toString(i % 10).repeat(2000));
            largest = Math.max(largest, rig.figure("journal_bytes"));
        }
        assertThat(largest).isLessThan(7 * liveBytes);
        await().until(() -> rig.disk().usedBytes() < 2.2 * liveBytes);
        Map<String, String> before = caller.contents();
        rig.restartAfterPowerCut();
        assertThat(rig.caller().contents()).isEqualTo(before).hasSize(200);
    }

    @Test
    void fullMemoryRefusesWritesUntilRecordsAreRemovedAndStillRestarts() {
        String value = "v".repeat(20_000);
        List<String> stored = new ArrayList<>();
        assertThatThrownBy(() -> {
                    while (true) {
                        caller.put("key" + stored.size(), value);
                        stored.add("key" + stored.size());
                    }
                })
                .hasMessageContainingAll("memory of 16 MiB is full", "delete records");
        assertThat(rig.figure("memory_used_bytes")).isLessThanOrEqualTo(16 << 20);
        rig.restartAfterPowerCut();
        Caller after = rig.caller();
        assertThat(after.contents()).containsOnlyKeys(stored);
        stored.subList(0, 100).forEach(after::delete);
        stored.subList(0, 50).forEach(key -> after.put(key, value));
        assertThat(after.contents()).hasSize(stored.size() - 50);
    }

    @Test
    void aJournalThatDoesNotFitNamesTheSettingAndIsKept() {
        rig.setMemory(64 << 20);
        rig.restart();
        Caller roomy = rig.caller();
        IntStream.range(0, 100).forEach(i -> roomy.put("key" + i, "v".repeat(200_000)));
        rig.setMemory(16 << 20);
        assertThatThrownBy(rig::restart).hasMessageContaining("raise the setting 'memory'");
        rig.setMemory(64 << 20);
        rig.start();
        assertThat(rig.caller().contents()).hasSize(100);
    }

    @Test
    void anOversizedKeyIsRefusedOnEveryPath() {
        String key = "k".repeat(Limits.MAX_KEY_BYTES + 1);
        Stream.<Runnable>of(() -> caller.put(key, ""), () -> caller.get(key), () -> caller.delete(key))
                .forEach(call -> assertThatThrownBy(call::run).hasMessageContaining("over the limit of 65536"));
        caller.put(key.substring(1), "fits");
        assertThat(caller.get(key.substring(1))).isEqualTo("fits");
    }

    @ParameterizedTest
    @CsvSource({"123456789,12739", "foo,12182", "{foo}bar,12182", "a long prefix {foo} and {more},12182", "{}foo,9500"})
    void keysTakeRedisClustersSlots(String key, int slot) {
        assertThat(caller.key(key).slot()).isEqualTo(slot);
    }
}
