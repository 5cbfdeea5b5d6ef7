package io.ramjet.engine.bullet;

import static io.ramjet.testkit.engine.Rig.MIB;
import static org.assertj.core.api.Assertions.assertThat;

import io.ramjet.api.Limits;
import io.ramjet.spi.engine.EngineTable;
import io.ramjet.spi.engine.WriteResult;
import io.ramjet.testkit.engine.Change;
import io.ramjet.testkit.engine.Driver;
import io.ramjet.testkit.engine.Name;
import io.ramjet.testkit.engine.Rig;
import io.ramjet.testkit.engine.Sample;
import io.ramjet.testkit.pmem.SimulatedDevice;
import java.nio.file.Path;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Batches of removals for which the logs have no room. */
class RemovalTest {
    private static final int LAST_SLOT = Limits.SLOTS - 1;
    private static final long LOG_BYTES = 256 << 10;
    private static final Name BEFORE = Name.inSlot(-1, 100);
    private static final Name AFTER = Name.inSlot(-2, 100);

    @TempDir
    private Path folder;

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aBatchLargerThanTheLogsIsWholeOrAbsentAtEveryBarrierOfAFullRegion(boolean writeFollows) {
        SimulatedDevice device = new SimulatedDevice(5 * MIB);
        SplittableRandom losses = new SplittableRandom(1);
        List<SimulatedDevice> images = new CopyOnWriteArrayList<>();
        int keys = 0;
        SimulatedDevice acknowledged;
        try (Rig rig = start(device)) {
            EngineTable table = rig.newTable();
            Driver driver = rig.newDriver();
            driver.put(table, BEFORE, Sample.of(1, 10));
            while (driver.tryPut(table, name(keys), Sample.of(1, 10))) {
                keys++;
            }
            assertThat(rig.engine().fullCause()).contains("region is full");
            rig.engine().persist();
            device.onBarrier(() -> images.add(device.crash(losses)));

            driver.remove(table, BEFORE);
            assertThat(driver.tryWrite(removals(table, 1, keys))).isTrue();
            assertThat(rig.statistic("bypasses")).isOne();
            assertThat(driver.scanSlot(table, 0, 100)).containsOnlyKeys(name(0));
            assertThat(table.count(0, LAST_SLOT)).isOne();
            assertThat(rig.engine().liveBytes()).isEqualTo(table.memoryBytes(0, 0));
            if (writeFollows) {
                driver.put(table, AFTER, Sample.of(1, 10));
            }
            rig.engine().persist();
            acknowledged = device.crash();
        }

        List<Long> last = List.of(1L, writeFollows ? 1L : 0L, 0L);
        assertThat(read(acknowledged)).isEqualTo(last);
        assertThat(images.stream().map(this::read).distinct())
                .hasSizeGreaterThan(2)
                .isSubsetOf(List.of((long) keys, 0L, 1L), List.of((long) keys, 0L, 0L), List.of(1L, 0L, 0L), last);
    }

    @ParameterizedTest
    @ValueSource(ints = {2_400, 5_000})
    void aLargeBatchGetsItsTurnBesideAWriterThatKeepsTheLogsFull(int keys) {
        try (Rig rig = new Rig(new BulletProvider(new PlainRegion(16 * MIB), LOG_BYTES), 16 * MIB)) {
            EngineTable table = rig.newTable();
            Driver driver = rig.newDriver();
            Driver rival = rig.newDriver();
            IntStream.range(0, keys).forEach(i -> driver.put(table, name(i), Sample.of(1, 10)));
            AtomicBoolean done = new AtomicBoolean();
            CompletableFuture<?> writes = CompletableFuture.runAsync(() -> {
                do {
                    rival.put(table, AFTER, Sample.of(1, 10_000));
                } while (!done.get());
            });
            try {
                Conditions.waitUntil("the logs are busy", () -> rig.statistic("retried_writes") > 0);
                assertThat(driver.tryWrite(removals(table, 0, keys))).isTrue();
            } finally {
                done.set(true);
                writes.join();
            }

            assertThat(table.count(0, LAST_SLOT)).isOne();
            assertThat(rig.statistic("blocked_removals")).isZero();
        }
    }

    @Test
    void fullLogsTellABatchToTryAgainAndKeepRoomForSingleRemovalsAndDrops() {
        PlainRegion region = new PlainRegion(16 * MIB);
        try (Rig rig = new Rig(new BulletProvider(region, LOG_BYTES), 16 * MIB)) {
            EngineTable table = rig.newTable();
            Driver driver = rig.newDriver();
            IntStream.range(0, 5_000).forEach(i -> driver.put(table, name(i), Sample.of(1, 10)));
            Conditions.drain(rig);
            CompletableFuture<Boolean> stall = region.stall();
            int next = 0;
            try {
                WriteResult result;
                do {
                    driver.session().enter();
                    result = driver.session().write(new OneChange().of(table, driver.key(name(next++)), null));
                    driver.session().exit();
                } while (result == WriteResult.APPLIED && next < 5_000);

                assertThat(result).isEqualTo(WriteResult.RETRY);
                assertThat(driver.get(table, name(next - 1))).isNotNull();
                for (int i = 4_900; i < 5_000; i++) {
                    assertThat(driver.remove(table, name(i))).isTrue();
                }
                table.drop(0, 0);
                assertThat(rig.statistic("blocked_removals")).isZero();
            } finally {
                stall.complete(true);
            }
            assertThat(driver.tryWrite(removals(table, next - 1, next))).isTrue();
            assertThat(driver.get(table, name(next - 1))).isNull();
        }
    }

    /** The number of the batch's keys and the one that it spares, and whether the later and the earlier key exist. */
    private List<Long> read(SimulatedDevice image) {
        try (Rig rig = start(image)) {
            EngineTable table = rig.engine().createTable(1);
            Driver driver = rig.newDriver();
            long found = IntStream.range(0, 8)
                    .map(slot -> driver.scanSlot(table, slot, 1_000).size())
                    .sum();
            assertThat(table.count(0, 7)).isEqualTo(found);
            return List.of(
                    found, driver.get(table, AFTER) == null ? 0L : 1L, driver.get(table, BEFORE) == null ? 0L : 1L);
        }
    }

    private Rig start(SimulatedDevice device) {
        return new Rig(new BulletProvider(device, LOG_BYTES), 16 * MIB, folder);
    }

    private static List<Change> removals(EngineTable table, int from, int to) {
        return IntStream.range(from, to)
                .mapToObj(i -> new Change(table, name(i), null))
                .toList();
    }

    private static Name name(int number) {
        return Name.inSlot(number, number % 8);
    }
}
