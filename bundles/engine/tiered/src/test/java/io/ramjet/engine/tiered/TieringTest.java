package io.ramjet.engine.tiered;

import static io.ramjet.testkit.engine.Rig.MIB;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import io.ramjet.api.ErrorCode;
import io.ramjet.api.Limits;
import io.ramjet.api.RamjetException;
import io.ramjet.spi.Key;
import io.ramjet.spi.RecordView;
import io.ramjet.spi.RecordVisitor;
import io.ramjet.spi.engine.EngineSession;
import io.ramjet.spi.engine.EngineTable;
import io.ramjet.spi.engine.NotResident;
import io.ramjet.testkit.engine.Driver;
import io.ramjet.testkit.engine.Name;
import io.ramjet.testkit.engine.Rig;
import io.ramjet.testkit.engine.Sample;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

@Tag("load")
class TieringTest {
    private static final int KEYS = 20_000;

    private final Rig rig = new Rig(new TieredProvider(null, 128 * MIB, 0), 8 * MIB);
    private final EngineTable table = rig.newTable();
    private final Driver driver = rig.newDriver();

    @AfterEach
    void close() {
        rig.close();
    }

    @Test
    void aTableHoldsSeveralTimesItsMemoryAndLeavesAnEighthFree() {
        for (int i = 0; i < 2_000; i++) {
            driver.put(table, Name.of(i), Sample.of(1, 32 << 10));
            assertThat(rig.budget().usedBytes()).isLessThanOrEqualTo(7 * MIB);
        }
        for (int i = 0; i < 2_000; i++) {
            assertThat(driver.get(table, Name.of(i))).isEqualTo(Sample.of(1, 32 << 10));
        }

        table.destroy();
        Loads.await("all is given back", () -> rig.budget().usedBytes() == 0 && rig.statistic("file_bytes") == 0);
    }

    @Test
    void overwritesOfDataThatFitsNeverReachTheDisk() {
        SplittableRandom random = new SplittableRandom(1);
        for (int i = 0; i < 30_000; i++) {
            driver.put(table, Name.of(random.nextInt(1_000)), Loads.sample(i + 1));
        }
        assertThat(rig.statistic("spilled_bytes")).isZero();
    }

    @Test
    void valuesThatAreReadStayWhileOthersSpillInBatches() {
        Loads.put(driver, table, 0, 200);
        for (int i = 200; i < KEYS; i++) {
            driver.put(table, Name.of(i), Loads.sample(1));
            driver.get(table, Name.of(i % 200));
        }
        assertThat(rig.statistic("disk_reads")).isLessThan(50);
        assertThat(rig.statistic("evicted_values")).isGreaterThan(20 * rig.statistic("disk_writes"));
    }

    @Test
    void onlyGetsAndScansOfValuesNeedTheDisk() {
        Sample parent = new Sample(1, 5_000, RecordView.NEVER, 0, RecordView.FIRST_PARENT_KIND);
        driver.put(table, Name.of(KEYS), parent);
        driver.put(table, Name.of(KEYS + 1), Sample.of(1, 64));
        Loads.put(driver, table, 0, KEYS);
        AtomicInteger seen = new AtomicInteger();
        RecordVisitor keysOnly = new RecordVisitor() {
            @Override
            public void visit(Key key, RecordView record) {
                seen.incrementAndGet();
            }

            @Override
            public boolean needsValues() {
                return false;
            }
        };
        driver.session().enter();
        for (int slot = 0; slot < Limits.SLOTS; slot++) {
            driver.session().scan(table, slot, 0, 1_000, keysOnly);
        }
        driver.session().exit();

        assertThat(seen).hasValue(KEYS + 2);
        assertThat(Loads.isResident(driver, table, 0)).isFalse();
        assertThat(driver.get(table, Name.of(KEYS))).isEqualTo(parent);
        assertThat(driver.get(table, Name.of(KEYS + 1))).isEqualTo(Sample.of(1, 64));
        assertThat(driver.remove(table, Name.of(0))).isTrue();
        driver.put(table, Name.of(1), Loads.sample(2));
        table.drop(0, 100);
        assertThat(rig.statistic("disk_reads")).isZero();
    }

    @Test
    void aScanOfEverythingSparesTheHotSetAndReadsInBatchesWithoutRewriting() {
        Loads.put(driver, table, 0, KEYS);
        for (int round = 0; round < 3; round++) {
            IntStream.range(0, 500).forEach(i -> driver.get(table, Name.of(i)));
        }
        long fetches = rig.statistic("fetches");
        for (int round = 0; round < 2; round++) {
            assertThat(IntStream.range(0, Limits.SLOTS)
                            .map(slot -> driver.scanSlot(table, slot, 256).size())
                            .sum())
                    .isEqualTo(KEYS);
        }

        assertThat(rig.statistic("fetches") - fetches).isLessThan(2 * KEYS / 50);
        assertThat(rig.statistic("spilled_bytes")).isLessThanOrEqualTo(rig.statistic("value_bytes"));
        assertThat(IntStream.range(0, 500)).allMatch(i -> Loads.isResident(driver, table, i));
    }

    @Test
    void theMissOfOneKeyFetchesTheRestOfItsPrefetchedBatch() {
        Loads.put(driver, table, 0, KEYS);
        Key[] keys = IntStream.range(0, 16)
                .mapToObj(i -> rig.newDriver().key(Name.of(i)))
                .toArray(Key[]::new);
        EngineSession session = driver.session();
        session.enter();
        session.prefetch(table, keys, keys.length);
        session.exit();
        assertThat(rig.statistic("fetches")).as("a prefetch for writes").isZero();

        session.enter();
        session.prefetch(table, keys, keys.length);
        NotResident miss = catchThrowableOfType(NotResident.class, () -> session.get(table, keys[0], new RecordView()));
        session.exit();
        miss.whenRead().toCompletableFuture().join();

        assertThat(IntStream.range(0, 16)).allMatch(i -> Loads.isResident(driver, table, i));
        assertThat(rig.statistic("disk_reads")).isEqualTo(16);
    }

    @Test
    void anOperationGetsAllItsColdValuesTogetherUnderWritePressure() throws InterruptedException {
        Loads.put(driver, table, 0, 10_000);
        SplittableRandom random = new SplittableRandom(1);
        EngineTable other = rig.newTable();
        Consumer<Driver> operations = reader -> {
            for (int from = 0; from < 8_000; from += 1_250) {
                Loads.readTogether(reader, table, from, from + 2_500);
            }
        };
        rig.race(
                List.of(operations),
                List.of(writer -> writer.put(other, Name.inSlot(random.nextInt(2_000), 1), Sample.of(1, 10_000))));

        assertThat(rig.statistic("disk_reads")).isGreaterThan(5_000);
    }

    @Test
    void anOperationWhoseValuesCanNeverFitIsRefusedAndLoneGetsAreNot() {
        Loads.put(driver, table, 0, KEYS);

        assertThatThrownBy(() -> Loads.readTogether(driver, table, 0, 8_000))
                .isInstanceOfSatisfying(
                        RamjetException.class, e -> assertThat(e.code()).isEqualTo(ErrorCode.TOO_LARGE))
                .hasMessageContaining("do not fit together");

        RecordView view = new RecordView();
        driver.session().enter();
        for (int i = 8_000; i < 16_000; i++) {
            try {
                driver.session().get(table, driver.key(Name.of(i)), view);
            } catch (NotResident expected) {
                // Each stands alone, since it uses the same view.
            }
        }
        driver.session().exit();
    }

    @Test
    void keysNeverTakeTheRoomThatALargeValueNeedsToComeBack() {
        driver.put(table, Name.of(0), Sample.of(1, 3 * MIB));
        int keys = 1;
        while (driver.tryPut(table, Name.of(keys), Sample.of(1, 64))) {
            keys++;
        }
        for (int i = 0; i < 10; i++) {
            driver.remove(table, Name.of(i + 1));
        }
        driver.put(table, Name.of(1), Sample.of(1, 3 * MIB - 1));

        assertThat(Loads.isResident(driver, table, 0)).isFalse();
        assertThat(driver.get(table, Name.of(0))).isEqualTo(Sample.of(1, 3 * MIB));
    }

    @Test
    void theEngineShrinksAsAnotherGrowsButKeepsRoomToRead() {
        Loads.put(driver, table, 0, 10_000);
        AtomicLong taken = new AtomicLong();
        try {
            Loads.await("another engine gets half", () -> {
                while (rig.budget().tryTake(64 << 10)) {
                    taken.addAndGet(64 << 10);
                }
                return taken.get() >= 4 * MIB;
            });
            for (int i = 0; i < 10_000; i += 3) {
                assertThat(driver.get(table, Name.of(i))).isEqualTo(Loads.sample(1));
                taken.addAndGet(rig.budget().tryTake(64 << 10) ? 64 << 10 : 0);
            }
        } finally {
            rig.budget().giveBack(taken.get());
        }
    }
}
