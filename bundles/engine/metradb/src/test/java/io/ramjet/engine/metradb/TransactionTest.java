package io.ramjet.engine.metradb;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.ramjet.api.Limits;
import io.ramjet.api.RamjetException;
import io.ramjet.memory.Memory;
import io.ramjet.pmem.Region;
import io.ramjet.pmem.RegionFiles;
import io.ramjet.pmem.RegionSource;
import io.ramjet.spi.engine.EngineTable;
import io.ramjet.testkit.engine.Driver;
import io.ramjet.testkit.engine.Name;
import io.ramjet.testkit.engine.Rig;
import io.ramjet.testkit.engine.Sample;
import io.ramjet.testkit.pmem.SimulatedDevice;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.TimeUnit;
import java.util.function.LongConsumer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class TransactionTest {
    private static final int LAST_SLOT = Limits.SLOTS - 1;

    private final SimulatedDevice device = new SimulatedDevice(4 * Rig.MIB);

    @TempDir
    Path folder;

    @ParameterizedTest
    @ValueSource(ints = {1, 10, 100})
    void aCommitTakesTwoBarriersWhateverItsSize(int puts) {
        try (Rig rig = start(device)) {
            EngineTable table = rig.newTable();
            Driver driver = rig.newDriver();
            long before = device.barriers();
            for (int i = 0; i < puts; i++) {
                driver.put(table, Name.inSlot(i, i), Sample.of(1, 200));
            }
            rig.engine().persist();
            rig.engine().persist();
            // A pause of seconds would let the engine commit and empty its log by itself.
            long checkpoints = rig.statistic("checkpoints");
            assertThat(device.barriers() - before).isBetween(2L, 2 + 4 * checkpoints);
            try (Rig after = start(device.crash())) {
                assertThat(after.newTable().count(0, LAST_SLOT)).isEqualTo(puts);
            }
        }
    }

    @Test
    void readsAndWritesGoOnInsideABarrier() {
        try (Rig rig = start(device)) {
            EngineTable table = rig.newTable();
            Driver driver = rig.newDriver();
            driver.put(table, Name.of(1), Sample.of(1, 10));
            List<Sample> seen = new CopyOnWriteArrayList<>();
            device.onBarrier(() -> CompletableFuture.runAsync(() -> {
                        driver.put(table, Name.of(1), Sample.of(seen.size() + 2, 10));
                        seen.add(driver.get(table, Name.of(1)));
                    })
                    .orTimeout(30, TimeUnit.SECONDS)
                    .join());
            rig.engine().persist();
            device.onBarrier(() -> {});
            assertThat(seen).startsWith(Sample.of(2, 10), Sample.of(3, 10));
        }
    }

    @Test
    void openingReadsNoRecordAndWritesNothingNew() {
        try (Rig rig = start(device)) {
            fill(rig, 2_000);
        }
        alter(device, address -> {
            String all = new String(Memory.toArray(address, (int) device.backedBytes()), ISO_8859_1);
            for (int key = all.indexOf("key1"); key >= 0; key = all.indexOf("key1", key + 1)) {
                Memory.fill(address + key - 36, 36 + 116, (byte) -1);
            }
        });
        long before = device.flushes();
        try (Rig rig = start(device)) {
            assertThat(rig.engine().inheritedTables()).containsExactly(1L);
            assertThat(rig.engine().liveBytes()).isGreaterThan(2_000 * 116);
            assertThat(rig.statistic("shadow_bytes") + rig.statistic("pending_bytes"))
                    .isZero();
            assertThat(device.flushes() - before).isEqualTo(1);
        }
    }

    @ParameterizedTest
    @CsvSource({
        "superblock, 0, 1",
        "superblock, 9, 1",
        "superblock, 16, 1",
        "superblock, 0, 8192",
        "log, 64, 1",
        "log, 69, 1",
        "log, 64, 8",
        "log, 200714, 1",
        "directory, 4096, 1",
        "directory, 4105, 1",
        "directory, 128, 64",
        "page table, 135176, 1",
        "page table, 135176, 8"
    })
    void damageIsRefusedByNameBeforeAnythingIsWritten(String part, int offset, int length) {
        try (Rig rig = start(device)) {
            fill(rig, 100);
        }
        SimulatedDevice image;
        try (Rig rig = start(device)) {
            rig.newDriver().put(rig.newTable(), Name.of(1), Sample.of(2, 50));
            rig.engine().persist();
            image = device.crash();
        }
        alter(image, address -> {
            byte flipped = (byte) (Memory.getByte(address + offset) ^ 1);
            Memory.fill(address + offset, length, length == 1 ? flipped : 0);
        });
        long before = image.flushes();
        assertThatThrownBy(() -> start(image))
                .isInstanceOf(RamjetException.class)
                .hasMessageContaining("the simulated region has a damaged " + part);
        assertThat(image.flushes()).isEqualTo(before);
    }

    @Test
    void aFailedDeviceRefusesPutsButStillReadsAndRemoves() {
        try (Rig rig = start(device)) {
            EngineTable table = fill(rig, 10);
            Driver driver = rig.newDriver();
            device.fail();
            assertThatThrownBy(rig.engine()::persist).isInstanceOf(RamjetException.class);
            assertThatThrownBy(rig.engine()::persist).hasMessageContaining("could not be written");
            assertThat(driver.tryPut(table, Name.of(1), Sample.of(2, 1))).isFalse();
            assertThat(rig.engine().fullCause()).contains("could not be written");
            assertThat(driver.get(table, Name.of(1))).isEqualTo(Sample.of(1, 100));
            assertThat(driver.remove(table, Name.of(1))).isTrue();
        }
    }

    @Test
    void aFullRegionTakesMoreAfterItsSizeIsRaised() {
        int keys = 0;
        for (int size : new int[] {4 * Rig.MIB, 8 * Rig.MIB}) {
            try (Rig rig = start(new RegionFiles(null, size))) {
                EngineTable table = rig.newTable();
                Driver driver = rig.newDriver();
                while (driver.tryPut(table, Name.of(keys), Sample.of(1, 30_000))) {
                    keys++;
                }
                assertThat(rig.engine().fullCause()).contains("metradb.region is full", "raise metradb.size");
                assertThat(keys * 30_000).isBetween(size / 3, size);
                assertThat(driver.get(table, Name.of(0))).isEqualTo(Sample.of(1, 30_000));
            }
        }
    }

    private Rig start(RegionSource source) {
        return new Rig(new MetraProvider(source), 32 * Rig.MIB, folder);
    }

    private static EngineTable fill(Rig rig, int keys) {
        EngineTable table = rig.newTable();
        Driver driver = rig.newDriver();
        for (int i = 0; i < keys; i++) {
            driver.put(table, Name.of(i), Sample.of(1, 100));
        }
        return table;
    }

    private static void alter(SimulatedDevice device, LongConsumer change) {
        try (Region region = device.open()) {
            change.accept(region.address());
            region.flush(0, region.backedBytes());
            region.fence();
        }
    }
}
