package io.ramjet.engine.log;

import static io.ramjet.testkit.engine.Rig.MIB;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.ramjet.spi.RecordView;
import io.ramjet.spi.engine.EngineTable;
import io.ramjet.testkit.engine.Driver;
import io.ramjet.testkit.engine.ModelRun;
import io.ramjet.testkit.engine.Name;
import io.ramjet.testkit.engine.Rig;
import io.ramjet.testkit.engine.Sample;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.Consumer;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

@Tag("load")
class CleanerTest {
    /** How many times the budget is written over. A long run sets it higher. */
    private static final int TURNS = Integer.getInteger("ramjet.turns", 4);

    private static final int KEY_BYTES = 16;

    // Small records reach 90% with what they are charged; larger ones with their keys and values alone.
    @ParameterizedTest
    @CsvSource({"16, 200, 30, 1", "32, 2400, 0, 1", "64, 4000, 0, 4", "256, 60000, 0, 2"})
    void overwritesOfChangingSizesGoOnWithNinetyPercentLive(int budgetMib, int longest, int overhead, int writers)
            throws InterruptedException {
        long budget = (long) budgetMib * MIB;
        try (Rig rig = new Rig(new LogEngineProvider(), budget)) {
            EngineTable table = rig.newTable();
            List<Consumer<Driver>> tasks = new ArrayList<>();
            for (int i = 0; i < writers; i++) {
                int first = i;
                tasks.add(driver -> new Overwriter(driver, table, first, writers)
                        .run(budget * 9 / 10 / writers, longest, KEY_BYTES + overhead, TURNS * budget / writers));
            }
            rig.race(tasks, List.of());
            assertThat(rig.statistic("live_bytes")).isGreaterThan(budget * 89 / 100);
            assertThat(rig.statistic("cleaned_bytes")).isGreaterThan(budget);
        }
    }

    @Test
    void memoryFreedByRemovingSmallRecordsTakesOneLargeValue() {
        try (Rig rig = new Rig(new PoisoningProvider(), 32 * MIB)) {
            EngineTable table = rig.newTable();
            Driver driver = rig.newDriver();
            int keys = 0;
            while (driver.tryPut(table, Name.of(keys), Sample.of(1, 100))) {
                keys++;
            }
            for (int i = 0; i < keys; i += 2) {
                driver.remove(table, Name.of(i));
            }
            driver.put(table, Name.of(0), Sample.of(2, 13 * MIB));
            driver.remove(table, Name.of(0));
            for (int i = 0; i < keys; i += 2) {
                driver.put(table, Name.of(i), Sample.of(3, 100));
            }
            for (int i = 0; i < keys; i++) {
                assertThat(driver.get(table, Name.of(i))).isEqualTo(Sample.of(i % 2 == 0 ? 3 : 1, 100));
            }
        }
    }

    @Test
    void aFullEngineTakesOverwritesThatDoNotGrowAndCleansThemInParallel() {
        try (Rig rig = new Rig(new PoisoningProvider(), 16 * MIB)) {
            EngineTable table = rig.newTable();
            Driver driver = rig.newDriver();
            int keys = 0;
            while (driver.tryPut(table, Name.of(keys), Sample.of(1, 100))) {
                keys++;
            }
            int full = keys;
            SplittableRandom random = new SplittableRandom(1);
            for (int i = 0; i < 50_000; i++) {
                driver.put(table, Name.of(random.nextInt(keys)), Sample.of(2 + i, 100));
            }
            await().atMost(Duration.ofSeconds(20))
                    .pollInterval(Duration.ZERO)
                    .pollInSameThread()
                    .until(() -> {
                        driver.put(table, Name.of(random.nextInt(full)), Sample.of(1, 100));
                        return rig.statistic("helped_segments") > 0;
                    });
        }
    }

    @Test
    void nothingStaysChargedOrLiveOnceEveryTableIsDestroyed() {
        try (Rig rig = new Rig(new PoisoningProvider(), 16 * MIB)) {
            ModelRun run = new ModelRun(rig, 7, 12_000, 64);
            run.run(60_000);
            run.destroyTables();
            assertThat(rig.statistic("live_bytes")).isZero();
            assertThat(rig.statistic("blob_bytes")).isZero();
            await().atMost(Duration.ofSeconds(20))
                    .until(() -> rig.statistic("record_bytes") + rig.statistic("index_bytes") == 0);
        }
    }

    /** The control for the contract's tests of readers: without its epoch, a reader does see wrong bytes. */
    @Test
    void aValueIsLostOnceItsReaderHasLeft() {
        try (Rig rig = new Rig(new PoisoningProvider(), 16 * MIB)) {
            EngineTable table = rig.newTable();
            Driver driver = rig.newDriver();
            driver.put(table, Name.of(0), Sample.of(1, 100));
            RecordView view = new RecordView();
            driver.session().enter();
            driver.session().get(table, driver.key(Name.of(0)), view);
            driver.session().exit();
            for (int version = 2; version < 20_000; version++) {
                driver.put(table, Name.of(0), Sample.of(version, 1_000));
            }
            assertThatThrownBy(() -> driver.check(Name.of(0), view)).hasMessageContaining("is wrong");
        }
    }

    /** Keeps one writer's keys just under a total size, while each takes new sizes. */
    private record Overwriter(Driver driver, EngineTable table, int first, int stride) {
        void run(long liveBytes, int longest, int fixedBytes, long bytesToWrite) {
            SplittableRandom random = new SplittableRandom(first);
            int[] lengths = new int[(int) (liveBytes / (longest / 2 + fixedBytes))];
            long spare = 0;
            for (int i = 0; i < lengths.length; i++) {
                lengths[i] = longest / 2;
                driver.put(table, name(i), Sample.of(1, lengths[i]));
            }
            for (long written = 0, version = 2; written < bytesToWrite; version++) {
                int i = random.nextInt(lengths.length);
                int drawn = random.nextInt(longest);
                int length = (int) Math.clamp(drawn, lengths[i] + spare - longest, lengths[i] + spare);
                spare += lengths[i] - length;
                lengths[i] = length;
                driver.put(table, name(i), Sample.of(version, length));
                written += length + fixedBytes;
            }
            for (int i = 0; i < lengths.length; i++) {
                assertThat(driver.get(table, name(i)).length()).isEqualTo(lengths[i]);
            }
        }

        private Name name(int i) {
            int number = first + i * stride;
            return Name.inSlot(number, number % 1024);
        }
    }
}
