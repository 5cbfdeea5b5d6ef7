package io.ramjet.engine.log;

import static io.ramjet.testkit.engine.Rig.MIB;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.ramjet.spi.engine.EngineTable;
import io.ramjet.spi.engine.MemoryBudget;
import io.ramjet.testkit.engine.Driver;
import io.ramjet.testkit.engine.Name;
import io.ramjet.testkit.engine.Rig;
import io.ramjet.testkit.engine.Sample;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;

@Tag("load")
class FootprintTest {
    private static final Duration PATIENCE = Duration.ofSeconds(30);

    @Test
    @EnabledOnOs(OS.LINUX)
    void aKeyTakesAtMost150BytesAndRemovalsGiveThemBackToTheSystem() throws IOException {
        int keys = 1_000_000;
        try (Rig rig = new Rig(new LogEngineProvider(), 256 * MIB)) {
            EngineTable table = rig.newTable();
            Driver driver = rig.newDriver();
            for (int i = 0; i < keys; i++) {
                driver.put(table, Name.of(i), Sample.of(1, 100));
            }
            await().atMost(PATIENCE).until(() -> rig.budget().usedBytes() <= 150L * keys);
            driver.put(table, Name.of(keys), Sample.of(1, 32 * MIB));
            long peakBytes = residentBytes();
            for (int i = 0; i < keys; i++) {
                // Every segment keeps some live records, so only cleaning can free it.
                assertThat(i % 20 == 1 || driver.remove(table, Name.of(i))).isTrue();
            }
            driver.remove(table, Name.of(keys));
            await().atMost(PATIENCE).until(() -> rig.budget().usedBytes() < 16 * MIB);
            assertThat(peakBytes - residentBytes()).isGreaterThan(140L * MIB);
            assertThat(driver.get(table, Name.of(1))).isEqualTo(Sample.of(1, 100));
        }
    }

    @Test
    void whatAnotherUserHoldsOfTheBudgetIsLeftAlone() {
        MemoryBudget budget = new MemoryBudget(32 * MIB);
        try (Rig rig = new Rig(new LogEngineProvider(), budget, Rig::hash)) {
            EngineTable table = rig.newTable();
            Driver driver = rig.newDriver();
            assertThat(budget.tryTake(16 * MIB)).isTrue();
            int keys = 0;
            while (driver.tryPut(table, Name.of(keys), Sample.of(1, 1_000))) {
                keys++;
            }
            assertThat(keys).isBetween(13_000, 16_500);
            budget.giveBack(16 * MIB);
            for (int i = 0; i < 10_000; i++) {
                driver.put(table, Name.of(keys + i), Sample.of(1, 1_000));
            }
        }
    }

    @Test
    void aBudgetThatIsTooSmallIsRefusedByName() {
        assertThatThrownBy(() -> new Rig(new LogEngineProvider(), MIB))
                .hasMessageContaining("needs memory between 2 MiB and 2 TiB");
    }

    private static long residentBytes() throws IOException {
        return Files.readAllLines(Path.of("/proc/self/status")).stream()
                .filter(line -> line.startsWith("RssAnon:"))
                .mapToLong(line -> 1024 * Long.parseLong(line.replaceAll("\\D", "")))
                .sum();
    }
}
