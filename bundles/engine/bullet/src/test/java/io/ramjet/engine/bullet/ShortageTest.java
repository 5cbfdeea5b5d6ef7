package io.ramjet.engine.bullet;

import static io.ramjet.testkit.engine.Rig.MIB;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.ramjet.api.Limits;
import io.ramjet.api.RamjetException;
import io.ramjet.spi.Key;
import io.ramjet.spi.RecordView;
import io.ramjet.spi.engine.EngineTable;
import io.ramjet.spi.engine.WriteResult;
import io.ramjet.testkit.engine.Change;
import io.ramjet.testkit.engine.Driver;
import io.ramjet.testkit.engine.ModelRun;
import io.ramjet.testkit.engine.Name;
import io.ramjet.testkit.engine.Rig;
import io.ramjet.testkit.engine.Sample;
import io.ramjet.testkit.pmem.SimulatedDevice;
import java.nio.file.Path;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What happens when the memory, the logs or the back are short. */
class ShortageTest {
    private static final int LAST_SLOT = Limits.SLOTS - 1;

    @Test
    void aTableOutgrowsTheMemoryAndStillAgreesWithAMap() {
        try (Rig rig = new Rig(new BulletProvider(new PlainRegion(64 * MIB), MIB), 3 * MIB)) {
            ModelRun run = new ModelRun(rig, 7, 1_500, 16);
            run.run(12_000);

            assertThat(rig.statistic("evicted_records")).isPositive();
            assertThat(rig.statistic("filled_records")).isPositive();
            run.destroyTables();
            Conditions.waitUntil("all memory is back", () -> rig.statistic("held_bytes") == 0);
            assertThat(rig.engine().liveBytes()).isZero();
        }
    }

    @Test
    void removalsOfAbsentKeysKeepNoRoomInTheLogs() {
        try (Rig rig = new Rig(new BulletProvider(new PlainRegion(64 * MIB), MIB), 16 * MIB)) {
            EngineTable table = rig.newTable();
            Driver idle = rig.newDriver();
            Driver other = rig.newDriver();

            idle.tryWrite(IntStream.range(0, 10_000)
                    .mapToObj(i -> new Change(table, Name.of(i), null))
                    .toList());

            assertThat(other.tryPut(table, Name.of(1), Sample.of(1, MIB / 2))).isTrue();
        }
    }

    @Test
    void theFrontMakesWayForOtherUsersOfTheBudgetAndForALargeValue() {
        try (Rig rig = new Rig(new BulletProvider(new PlainRegion(64 * MIB), 8 * MIB), 8 * MIB)) {
            EngineTable table = rig.newTable();
            Driver driver = rig.newDriver();
            fill(driver, table, 3_000, 3_000);
            driver.put(table, Name.of(-1), Sample.of(1, 5 * MIB));
            fill(driver, table, 3_000, 3_000);

            for (int taken = 0; taken < 10; taken++) {
                Conditions.waitUntil("the front gives way", () -> rig.budget().tryTake(MIB / 2));
            }

            assertThat(driver.get(table, Name.of(-1))).isEqualTo(Sample.of(1, 5 * MIB));
            assertThat(driver.scanSlot(table, 3, 10)).hasSize(3_000 / 8);
            rig.budget().giveBack(5 * MIB);
        }
    }

    @Test
    void removalsLastWhenOthersHoldAllTheMemory(@TempDir Path folder) {
        SimulatedDevice device = new SimulatedDevice(16 * MIB);
        try (Rig rig = new Rig(new BulletProvider(device, MIB), 8 * MIB, folder)) {
            fill(rig.newDriver(), rig.newTable(), 2_000, 10);
            Conditions.drain(rig);
        }
        SimulatedDevice image;
        try (Rig rig = new Rig(new BulletProvider(device, MIB), 8 * MIB, folder)) {
            EngineTable table = rig.engine().createTable(1);
            Driver driver = rig.newDriver();
            long rest = rig.budget().limitBytes() - rig.budget().usedBytes();
            assertThat(rig.budget().tryTake(rest)).isTrue();

            assertThat(driver.tryPut(table, Name.of(-1), Sample.of(1, 10))).isFalse();
            assertThat(rig.engine().fullCause()).as("the cause is memory").isNull();
            for (int i = 1; i < 2_000; i++) {
                assertThat(driver.remove(table, name(i))).isTrue();
            }

            assertThat(rig.statistic("overdrawn_bytes")).isPositive();
            rig.engine().persist();
            image = device.crash();
            rig.budget().giveBack(rest);
        }
        try (Rig rig = new Rig(new BulletProvider(image, MIB), 8 * MIB, folder)) {
            assertThat(rig.engine().createTable(1).count(0, LAST_SLOT)).isOne();
        }
    }

    @Test
    void fullLogsHoldPutsBackAndLetRemovalsThrough() {
        PlainRegion region = new PlainRegion(16 * MIB);
        try (Rig rig = new Rig(new BulletProvider(region, 256 << 10), 16 * MIB)) {
            EngineTable table = rig.newTable();
            Driver driver = rig.newDriver();
            fill(driver, table, 5_000, 10);
            Conditions.drain(rig);
            CompletableFuture<Boolean> stall = region.stall();
            try {
                WriteResult result;
                do {
                    Key key = driver.key(name(0));
                    driver.session().enter();
                    result = driver.session()
                            .put(
                                    table,
                                    key,
                                    new RecordView().reset(key.address(), 1).version(2));
                    driver.session().exit();
                } while (result == WriteResult.APPLIED);
                assertThat(result).isEqualTo(WriteResult.RETRY);

                for (int i = 0; i < 300; i++) {
                    assertThat(driver.remove(table, name(i))).isTrue();
                }
                assertThat(rig.statistic("blocked_removals")).isZero();

                CompletableFuture<?> rest = CompletableFuture.runAsync(() -> {
                    for (int i = 300; i < 5_000; i++) {
                        assertThat(driver.remove(table, name(i))).isTrue();
                    }
                });
                Conditions.waitUntil("the reserve is used up", () -> rig.statistic("blocked_removals") > 0);
                stall.complete(true);
                rest.join();
            } finally {
                stall.complete(true);
            }
            Conditions.drain(rig);
            assertThat(table.count(0, LAST_SLOT)).isZero();
            assertThat(rig.statistic("front_entries")).as("tombstones").isZero();
        }
    }

    @Test
    void aBatchLargerThanTheLogsIsRefusedByNameUnlessItOnlyRemoves() {
        try (Rig rig = new Rig(new BulletProvider(new PlainRegion(16 * MIB), 256 << 10), 16 * MIB)) {
            EngineTable table = rig.newTable();
            Driver driver = rig.newDriver();
            fill(driver, table, 5_000, 10);

            assertThat(driver.tryPut(table, name(0), Sample.of(2, 256 << 10))).isFalse();
            assertThat(rig.engine().fullCause()).contains("bullet.logs");
            assertThat(driver.tryWrite(IntStream.range(0, 5_000)
                            .mapToObj(i -> new Change(table, name(i), null))
                            .toList()))
                    .isTrue();
            assertThat(table.count(0, LAST_SLOT)).isZero();
        }
    }

    @Test
    void theRoomIsTheSameWhileAnEpochHoldsARecordAndItsReservation() {
        try (Rig rig = new Rig(new BulletProvider(new PlainRegion(8 * MIB), 4 * MIB), 32 * MIB)) {
            EngineTable table = rig.newTable();
            Driver driver = rig.newDriver();
            long capacityBytes = rig.engine().roomBytes();
            fill(driver, table, (int) (capacityBytes / 4_000), 3_000);

            var epoch = ((BulletEngine) rig.engine()).gleaning().nextEnd();
            do {
                assertThat(rig.engine().roomBytes())
                        .isEqualTo(capacityBytes - rig.engine().liveBytes());
            } while (!epoch.isDone());
        }
    }

    @Test
    void aFailedDeviceEndsInErrorsAndNotInWaiting() {
        SimulatedDevice device = new SimulatedDevice(16 * MIB);
        try (Rig rig = new Rig(new BulletProvider(device, 256 << 10), 16 * MIB)) {
            EngineTable table = rig.newTable();
            Driver driver = rig.newDriver();
            fill(driver, table, 8, 10);
            device.fail();

            assertThat(IntStream.range(0, 1_000).allMatch(_ -> driver.tryPut(table, name(0), Sample.of(2, 1_000))))
                    .isFalse();
            assertThat(rig.engine().fullCause()).contains("could not be written");
            assertThatThrownBy(rig.engine()::persist).isInstanceOf(RamjetException.class);
            assertThat(driver.get(table, name(1))).isEqualTo(Sample.of(1, 10));
        }
    }

    private static void fill(Driver driver, EngineTable table, int keys, int length) {
        for (int i = 0; i < keys; i++) {
            driver.put(table, name(i), Sample.of(1, length));
        }
    }

    private static Name name(int number) {
        return Name.inSlot(number, number % 8);
    }
}
