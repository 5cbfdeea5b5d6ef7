package io.ramjet.engine.metradb;

import static org.assertj.core.api.Assertions.assertThat;

import io.ramjet.api.Limits;
import io.ramjet.spi.engine.EngineTable;
import io.ramjet.testkit.engine.Driver;
import io.ramjet.testkit.engine.Name;
import io.ramjet.testkit.engine.Rig;
import io.ramjet.testkit.engine.Sample;
import io.ramjet.testkit.pmem.SimulatedDevice;
import io.ramjet.testkit.pmem.VolatileRegion;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Consumer;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

@Tag("load")
class CompactionTest {
    private static final int LAST_SLOT = Limits.SLOTS - 1;
    private static final Sample SMALL = Sample.of(1, 60);

    @ParameterizedTest
    @CsvSource({"1000, 16384", "30000, 1", "2000000, 16384", "2000000, 40"})
    void spaceFreedInOneSizeTakesAnotherWhileReadersSeeEveryKey(int length, int slots) throws InterruptedException {
        try (Rig rig = new Rig(new MetraProvider((_, _, _) -> new VolatileRegion(20 * Rig.MIB)), 16 * Rig.MIB)) {
            EngineTable table = rig.newTable();
            int keys = fillAndThin(rig.newDriver(), table, slots);
            SplittableRandom random = new SplittableRandom(1);
            Consumer<Driver> reader = driver -> {
                Name name = name(random.nextInt(keys) / 7 * 7, slots);
                assertThat(driver.get(table, name)).isEqualTo(SMALL);
            };
            rig.race(List.of(driver -> fillWith(driver, table, length)), List.of(reader));

            assertThat(rig.engine().roomBytes()).isLessThan(rig.engine().bytesFor(1, length));
            assertThat(rig.statistic("compacted_bytes")).isPositive();
            checkSurvivors(rig.newDriver(), table, keys, slots);
        }
    }

    @Test
    void aCrashAtAnyBarrierOfACompactionOrADropLosesNoRecordAndLeaksNoPage() {
        SimulatedDevice device = new SimulatedDevice(4 * Rig.MIB);
        List<SimulatedDevice> images = new CopyOnWriteArrayList<>();
        SplittableRandom random = new SplittableRandom(2);
        int slots = 300;
        int keys;
        long capacityBytes;
        try (Rig rig = new Rig(new MetraProvider(device), 16 * Rig.MIB)) {
            capacityBytes = rig.engine().roomBytes();
            EngineTable table = rig.newTable();
            Driver driver = rig.newDriver();
            keys = fillAndThin(driver, table, slots);
            rig.engine().persist();
            device.onBarrier(() -> images.add(device.crash(random)));
            EngineTable other = rig.newTable();
            fillWith(driver, other, 400_000);
            other.destroy();
            fillWith(driver, rig.newTable(), 3_000);
            assertThat(rig.statistic("compacted_bytes")).isPositive();
        }
        assertThat(images).hasSizeGreaterThan(10);
        for (SimulatedDevice image : images) {
            try (Rig rig = new Rig(new MetraProvider(image), 16 * Rig.MIB)) {
                Driver driver = rig.newDriver();
                List<EngineTable> tables = rig.engine().inheritedTables().stream()
                        .sorted()
                        .map(rig.engine()::createTable)
                        .toList();
                checkSurvivors(driver, tables.getFirst(), keys, slots);
                assertThat(tables.getFirst().count(0, LAST_SLOT)).isEqualTo(Math.ceilDiv(keys, 7));
                tables.forEach(EngineTable::destroy);
                assertThat(rig.engine().liveBytes()).isZero();
                // A leaked buffer can be neither freed nor moved, so it would split this stretch.
                driver.put(rig.engine().createTable(9), Name.of(0), Sample.of(1, (int) capacityBytes - 40_000));
            }
        }
    }

    private static int fillAndThin(Driver driver, EngineTable table, int slots) {
        int keys = 0;
        while (driver.tryPut(table, name(keys, slots), SMALL)) {
            keys++;
        }
        for (int i = 0; i < keys; i++) {
            assertThat(i % 7 == 0 || driver.remove(table, name(i, slots))).isTrue();
        }
        return keys;
    }

    private static void fillWith(Driver driver, EngineTable table, int length) {
        int count = 0;
        while (driver.tryPut(table, new Name("large" + count, 0), Sample.of(1, length))) {
            count++;
        }
        assertThat(count).isPositive();
        for (int i = 0; i < count; i++) {
            assertThat(driver.get(table, new Name("large" + i, 0))).isEqualTo(Sample.of(1, length));
        }
    }

    private static void checkSurvivors(Driver driver, EngineTable table, int keys, int slots) {
        for (int i = 0; i < keys; i += 7) {
            assertThat(driver.get(table, name(i, slots))).isEqualTo(SMALL);
        }
    }

    private static Name name(int number, int slots) {
        return Name.inSlot(number, number % slots);
    }
}
