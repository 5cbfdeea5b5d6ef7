package io.ramjet.testkit.engine;

import static io.ramjet.testkit.engine.Rig.MIB;
import static org.assertj.core.api.Assertions.assertThat;

import io.ramjet.api.Limits;
import io.ramjet.spi.RecordView;
import io.ramjet.spi.engine.Engine;
import io.ramjet.spi.engine.EngineProvider;
import io.ramjet.spi.engine.EngineSession;
import io.ramjet.spi.engine.EngineTable;
import io.ramjet.spi.engine.MemoryBudget;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * What the master relies on when one thread uses an engine that has room to spare. Run it with {@code
 * -Dramjet.memory.checked=true}, so that a stray access throws.
 */
public abstract class EngineContract {
    private static final int LAST_SLOT = Limits.SLOTS - 1;

    protected abstract EngineProvider provider();

    @Test
    public void aRecordComesBackWithAllItsFields() {
        List<Sample> samples = List.of(
                Sample.of(1, 0),
                new Sample(2, 10, 1, 0, 0),
                new Sample(3, 10, RecordView.NEVER, -1, 0),
                new Sample(4, 10, RecordView.NEVER, 0, 255),
                new Sample(5, 5_000, Long.MAX_VALUE, Integer.MIN_VALUE, 128),
                new Sample(6, MIB, 7, 8, 9),
                Sample.of(Long.MAX_VALUE, 1));
        try (Rig rig = new Rig(provider(), 32 * MIB)) {
            EngineTable table = rig.newTable();
            Driver driver = rig.newDriver();
            assertThat(driver.get(table, Name.of(1))).isNull();
            for (Sample sample : samples) {
                driver.put(table, Name.of(1), sample);
                assertThat(driver.get(table, Name.of(1))).isEqualTo(sample);
            }
            assertThat(driver.remove(table, Name.of(1))).isTrue();
            assertThat(driver.remove(table, Name.of(1))).isFalse();
            assertThat(driver.get(table, Name.of(1))).isNull();
        }
    }

    @Test
    public void keysAndValuesOfEverySizeAreKept() {
        Map<Name, Sample> stored = new HashMap<>();
        for (int power = 1; power <= 128 << 10; power *= 2) {
            for (int length = power - 1; length <= power + 1; length++) {
                stored.put(new Name("\0".repeat(length), 7), Sample.of(1, 3));
                stored.put(new Name("v" + length, 7), Sample.of(2, length));
            }
        }
        stored.put(new Name("\377".repeat(Engine.MAX_KEY_BYTES), 7), Sample.of(3, Limits.MAX_VALUE_BYTES));
        try (Rig rig = new Rig(provider(), 128 * MIB)) {
            EngineTable table = rig.newTable();
            Driver driver = rig.newDriver();
            stored.forEach((name, sample) -> driver.put(table, name, sample));
            stored.forEach((name, sample) -> assertThat(driver.get(table, name)).isEqualTo(sample));
            assertThat(driver.scanSlot(table, 7, 10)).isEqualTo(stored);
        }
    }

    @Test
    public void everyTableHasItsOwnKeys() {
        try (Rig rig = new Rig(provider(), 64 * MIB)) {
            Driver driver = rig.newDriver();
            List<EngineTable> tables = new ArrayList<>();
            for (int i = 0; i < Engine.MAX_TABLES; i++) {
                tables.add(rig.newTable());
                driver.put(tables.get(i), Name.of(1), Sample.of(i + 1, 20));
            }
            for (int i = 0; i < tables.size(); i++) {
                assertThat(driver.get(tables.get(i), Name.of(1))).isEqualTo(Sample.of(i + 1, 20));
            }
            tables.getFirst().destroy();
            assertThat(driver.get(rig.newTable(), Name.of(1))).isNull();
            assertThat(driver.get(tables.getFirst(), Name.of(1))).isNull();
        }
    }

    @ParameterizedTest
    @ValueSource(longs = {0, 0xFFFF_FFFFL, 0xC000_0000_0000_0000L, 0x0000_0FFF_0000_0000L})
    public void keysWhoseHashesCollideStayApart(long keptBits) {
        try (Rig rig = new Rig(provider(), new MemoryBudget(16 * MIB), (at, n) -> Rig.hash(at, n) | ~keptBits)) {
            EngineTable table = rig.newTable();
            Driver driver = rig.newDriver();
            Map<Name, Sample> stored = putInSlot(driver, table, 0, 600);
            for (int i = 0; i < 600; i += 3) {
                assertThat(driver.remove(table, Name.inSlot(i, 5))).isTrue();
                stored.remove(Name.inSlot(i, 5));
            }
            for (int i = 0; i < 610; i++) {
                assertThat(driver.get(table, Name.inSlot(i, 5))).isEqualTo(stored.get(Name.inSlot(i, 5)));
            }
            assertThat(driver.scanSlot(table, 5, 10)).isEqualTo(stored);
        }
    }

    @Test
    public void aBatchAppliesItsChangesInOrderAcrossTables() {
        try (Rig rig = new Rig(provider(), 16 * MIB)) {
            EngineTable first = rig.newTable();
            EngineTable second = rig.newTable();
            Driver driver = rig.newDriver();
            driver.put(first, Name.of(1), Sample.of(1, 10));
            boolean applied = driver.tryWrite(List.of(
                    new Change(first, Name.of(1), null),
                    new Change(second, Name.of(1), Sample.of(2, 20)),
                    new Change(first, Name.of(2), Sample.of(3, 30)),
                    new Change(first, Name.of(2), null),
                    new Change(first, Name.of(3), null),
                    new Change(first, Name.of(3), Sample.of(4, 40)),
                    new Change(first, Name.of(3), Sample.of(5, 50))));
            assertThat(applied).isTrue();
            assertThat(driver.get(first, Name.of(1))).isNull();
            assertThat(driver.get(second, Name.of(1))).isEqualTo(Sample.of(2, 20));
            assertThat(driver.get(first, Name.of(2))).isNull();
            assertThat(driver.get(first, Name.of(3))).isEqualTo(Sample.of(5, 50));
            assertThat(first.count(0, LAST_SLOT)).isEqualTo(1);
            assertThat(driver.tryWrite(List.of())).isTrue();
        }
    }

    @Test
    public void aBatchThatCannotFitChangesNothing() {
        try (Rig rig = new Rig(provider(), 16 * MIB)) {
            EngineTable table = rig.newTable();
            Driver driver = rig.newDriver();
            Map<Name, Sample> stored = putInSlot(driver, table, 0, 2);
            boolean applied = driver.tryWrite(List.of(
                    new Change(table, Name.inSlot(0, 5), null),
                    new Change(table, Name.inSlot(1, 5), Sample.of(9, 10)),
                    new Change(table, Name.inSlot(2, 5), Sample.of(9, 10)),
                    new Change(table, Name.inSlot(3, 5), Sample.of(9, 17 * MIB))));
            assertThat(applied).isFalse();
            assertThat(driver.scanSlot(table, 5, 10)).isEqualTo(stored);
        }
    }

    @Test
    public void aScanVisitsEachLastingKeyOnceWhileTheSlotGrowsAndShrinks() {
        try (Rig rig = new Rig(provider(), 16 * MIB)) {
            EngineTable table = rig.newTable();
            Driver driver = rig.newDriver();
            Map<Name, Sample> lasting = putInSlot(driver, table, 0, 500);
            Map<Name, Sample> found = new HashMap<>();
            long prefix = 0;
            int steps = 0;
            while (prefix != EngineSession.END_OF_SLOT) {
                int before = found.size();
                prefix = driver.scan(table, 5, prefix, 20, found);
                assertThat(found.size() - before).as("about the limit").isLessThan(200);
                if (++steps == 5) {
                    putInSlot(driver, table, 500, 8_000);
                } else if (steps == 50) {
                    for (int i = 500; i < 8_000; i++) {
                        driver.remove(table, Name.inSlot(i, 5));
                    }
                }
            }
            assertThat(found).containsAllEntriesOf(lasting);
        }
    }

    @Test
    public void countsAndDropsKeepToTheirRangeOfSlots() {
        try (Rig rig = new Rig(provider(), 16 * MIB)) {
            EngineTable table = rig.newTable();
            Driver driver = rig.newDriver();
            for (int slot : new int[] {0, 14, 15, 16, 17, LAST_SLOT}) {
                driver.put(table, Name.inSlot(slot, slot), new Sample(1, 4, slot % 2, 0, 0));
            }
            assertThat(table.count(15, 16)).isEqualTo(2);
            assertThat(table.expiringCount(15, LAST_SLOT)).isEqualTo(3);
            assertThat(table.payloadBytes(0, 15)).isEqualTo(3 * 20);
            table.drop(15, 16);
            assertThat(table.count(15, 16)).isZero();
            assertThat(table.count(0, LAST_SLOT)).isEqualTo(4);
            assertThat(driver.get(table, Name.inSlot(15, 15))).isNull();
            assertThat(driver.scanSlot(table, 16, 10)).isEmpty();
            assertThat(driver.get(table, Name.inSlot(17, 17))).isNotNull();
            driver.put(table, Name.inSlot(15, 15), Sample.of(2, 4));
            assertThat(driver.get(table, Name.inSlot(15, 15))).isEqualTo(Sample.of(2, 4));
        }
    }

    @ParameterizedTest
    @CsvSource({"1, 1", "2, 16", "3, 16384"})
    public void randomOperationsAgreeWithAMap(long seed, int slots) {
        try (Rig rig = new Rig(provider(), 32 * MIB)) {
            ModelRun run = new ModelRun(rig, seed, 1_500, slots);
            run.run(15_000);
            assertThat(run.refusals()).isZero();
        }
    }

    private static Map<Name, Sample> putInSlot(Driver driver, EngineTable table, int from, int to) {
        Map<Name, Sample> stored = new HashMap<>();
        for (int i = from; i < to; i++) {
            Sample sample = Sample.of(i + 1, i % 50);
            driver.put(table, Name.inSlot(i, 5), sample);
            stored.put(Name.inSlot(i, 5), sample);
        }
        return stored;
    }
}
