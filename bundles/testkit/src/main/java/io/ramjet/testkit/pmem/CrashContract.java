package io.ramjet.testkit.pmem;

import static io.ramjet.testkit.engine.Rig.MIB;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import io.ramjet.api.Limits;
import io.ramjet.api.RamjetException;
import io.ramjet.pmem.RegionFiles;
import io.ramjet.pmem.RegionSource;
import io.ramjet.spi.engine.EngineContext;
import io.ramjet.spi.engine.EngineProvider;
import io.ramjet.spi.engine.EngineTable;
import io.ramjet.spi.engine.MemoryBudget;
import io.ramjet.testkit.engine.Change;
import io.ramjet.testkit.engine.Driver;
import io.ramjet.testkit.engine.Name;
import io.ramjet.testkit.engine.Rig;
import io.ramjet.testkit.engine.Sample;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What a durable engine must show: power cuts, restarts, a full device and bad files. Run it in the checked mode. */
public abstract class CrashContract {
    private static final int LAST_SLOT = Limits.SLOTS - 1;
    private static final int FILLER_BYTES = 3_000;
    private static final int MOST_RECOVERIES = 16;
    private static final int LONG_BATCH = 7_000;
    private static final int LONG_BATCH_SLOTS = 5_000;

    /** The engine on this source, with logs so small that a few hundred kilobytes of writes wrap them. */
    protected abstract EngineProvider provider(RegionSource source);

    /** The size of the regions, which must be less than the 32 MiB of memory. */
    protected long regionBytes() {
        return 8 * MIB;
    }

    @Test
    public void aCrashAtAnyBarrierKeepsWhatWasAcknowledged(@TempDir Path folder) {
        crashEverywhere(folder, 1, 120, 8);
    }

    @Tag("long")
    @ParameterizedTest
    @CsvSource({"2, 600, 60", "3, 100, 2", "4, 400, 15"})
    public void soItDoesInLongerHistories(long seed, int steps, int persistEvery, @TempDir Path folder) {
        crashEverywhere(folder, seed, steps, persistEvery);
    }

    @Test
    public void aBatchOfRemovalsThatNoLogHoldsIsWholeOrAbsentInAFullRegion(@TempDir Path folder) {
        SimulatedDevice device = new SimulatedDevice(regionBytes());
        List<SimulatedDevice> images = new CopyOnWriteArrayList<>();
        SplittableRandom losses = new SplittableRandom(1);
        int keys = 0;
        try (Rig rig = start(device, folder)) {
            EngineTable table = rig.engine().createTable(1);
            Driver driver = rig.newDriver();
            List<Change> removals = new ArrayList<>();
            for (int i = 0; i < LONG_BATCH; i++) {
                driver.put(table, Name.inSlot(i, i % LONG_BATCH_SLOTS), Sample.of(1, 1));
                removals.add(new Change(table, Name.inSlot(i, i % LONG_BATCH_SLOTS), null));
            }
            while (driver.tryPut(table, filler(LONG_BATCH + keys), Sample.of(1, FILLER_BYTES))) {
                keys++;
            }
            rig.engine().persist();
            device.onBarrier(() -> images.add(device.crash(losses)));
            assertThat(driver.tryWrite(removals)).isTrue();
            rig.engine().persist();
            device.onBarrier(() -> {});
            assertThat(countAfterRecovery(device.crash(), folder)).isEqualTo(keys);
        }
        for (int i = 0; i < images.size(); i += Math.ceilDiv(images.size(), MOST_RECOVERIES)) {
            assertThat(countAfterRecovery(images.get(i), folder)).isIn((long) keys, (long) keys + LONG_BATCH);
        }
    }

    @Test
    public void leavingOneFlushOutFailsThatCheck(@TempDir Path folder) {
        assertThat(IntStream.range(0, 100).anyMatch(flush -> {
                    CrashRun run = new CrashRun(source -> start(source, folder), regionBytes(), 1);
                    run.write(3, 1, flush);
                    return catchThrowable(run::check) instanceof AssertionError;
                }))
                .as("the loss of some flush was noticed")
                .isTrue();
    }

    @Test
    public void aCleanRestartKeepsEverythingInARealFile(@TempDir Path folder) {
        Map<Name, Sample> stored = new HashMap<>();
        for (int round = 1; round <= 3; round++) {
            try (Rig rig = start(new RegionFiles(null, regionBytes()), folder)) {
                assertThat(rig.engine().traits().durable()).isTrue();
                assertThat(rig.engine().facts().get("flush")).isIn("msync", "MAP_SYNC");
                assertThat(rig.engine().inheritedTables()).isEqualTo(round == 1 ? List.of() : List.of(7L));
                EngineTable table = rig.engine().createTable(7);
                Driver driver = rig.newDriver();
                compare(driver, table, stored);
                for (int i = 100 * round; i < 100 * round + 200; i++) {
                    stored.put(Name.of(i), new Sample(round, i, i % 2, i, i % 256));
                    driver.put(table, Name.of(i), new Sample(round, i, i % 2, i, i % 256));
                }
            }
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"region", "disk"})
    public void aFullDeviceIsAnErrorAndRemovalsStillLast(String full, @TempDir Path folder) {
        SimulatedDevice device = new SimulatedDevice(regionBytes());
        SimulatedDevice image;
        Map<Name, Sample> stored = new HashMap<>();
        try (Rig rig = start(device, folder)) {
            EngineTable table = rig.engine().createTable(1);
            Driver driver = rig.newDriver();
            for (int i = 0; driver.tryPut(table, filler(i), Sample.of(1, FILLER_BYTES)); i++) {
                stored.put(filler(i), Sample.of(1, FILLER_BYTES));
                if (i == 100 && full.equals("disk")) {
                    rig.engine().persist();
                    device.limitDisk(device.backedBytes());
                }
            }
            assertThat(stored).hasSizeGreaterThan(100);
            assertThat(rig.engine().fullCause()).containsIgnoringCase(full);
            for (int i = stored.size() - 1; i >= 0; i -= 2) {
                Name name = filler(i);
                assertThat(
                                i % 3 == 0
                                        ? driver.tryWrite(List.of(new Change(table, name, null)))
                                        : driver.remove(table, name))
                        .isTrue();
                stored.remove(name);
            }
            table.drop(0, 1);
            stored.keySet().removeIf(name -> name.slot() <= 1);
            rig.engine().persist();
            image = device.crash();
        }
        try (Rig rig = start(image, folder)) {
            EngineTable table = rig.engine().createTable(1);
            Driver driver = rig.newDriver();
            compare(driver, table, stored);
            driver.put(table, filler(2), Sample.of(2, FILLER_BYTES));
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"truncated", "damaged", "not a Ramjet region", "another node", "another engine", "newer"})
    public void aBadFileIsRefusedByNameAndLeftUntouched(String fault, @TempDir Path folder) throws IOException {
        Path file = makeFile(folder);
        byte[] bytes = Files.readAllBytes(file);
        switch (fault) {
            case "truncated" -> bytes = Arrays.copyOf(bytes, 66_000);
            case "damaged" -> bytes[41] ^= 1;
            case "not a Ramjet region" -> Arrays.fill(bytes, (byte) 'x');
            case "another node" -> bytes = otherRegion(folder, name(), 1, 2);
            case "another engine" -> bytes = otherRegion(folder, "other", 1, 1);
            default -> bytes = otherRegion(folder, name(), Integer.MAX_VALUE, 1);
        }
        Files.write(file, bytes);

        assertThatThrownBy(() -> start(new RegionFiles(null, regionBytes()), folder))
                .isInstanceOf(RamjetException.class)
                .hasMessageContainingAll(file.toString(), fault);
        assertThat(Arrays.mismatch(Files.readAllBytes(file), bytes)).isEqualTo(-1);
    }

    @Test
    public void aMissingFileIsRefusedUntilItsLossIsAccepted(@TempDir Path folder) throws IOException {
        Path file = makeFile(folder);
        Path marker = folder.resolve(name() + ".marker");
        Files.delete(file);

        assertThatThrownBy(() -> start(new RegionFiles(null, regionBytes()), folder))
                .isInstanceOf(RamjetException.class)
                .hasMessageContainingAll(file.toString(), "missing", marker.toString());
        assertThat(file).doesNotExist();
        Files.delete(marker);
        try (Rig rig = start(new RegionFiles(null, regionBytes()), folder)) {
            assertThat(rig.engine().inheritedTables()).isEmpty();
        }
    }

    private void crashEverywhere(Path folder, long seed, int steps, int persistEvery) {
        CrashRun run = new CrashRun(source -> start(source, folder), regionBytes(), seed);
        run.write(steps, persistEvery, -1);
        assertThat(run.barriers()).isGreaterThan(5);
        run.check();
    }

    private long countAfterRecovery(SimulatedDevice image, Path folder) {
        try (Rig rig = start(image, folder)) {
            return rig.engine().createTable(1).count(0, LAST_SLOT);
        }
    }

    private Rig start(RegionSource source, Path folder) {
        return new Rig(provider(source), 32 * MIB, folder);
    }

    private String name() {
        return provider(new SimulatedDevice(regionBytes())).name();
    }

    private Path makeFile(Path folder) {
        try (Rig rig = start(new RegionFiles(null, regionBytes()), folder)) {
            rig.newDriver().put(rig.newTable(), Name.of(1), Sample.of(1, 100));
        }
        return folder.resolve(name() + ".region");
    }

    private byte[] otherRegion(Path folder, String engine, int format, long owner) throws IOException {
        Path other = folder.resolve("other");
        EngineContext context = new EngineContext(new MemoryBudget(MIB), Rig::hash, 1, other, owner);
        new RegionFiles(null, regionBytes()).open(context, engine, format).close();
        return Files.readAllBytes(other.resolve(engine + ".region"));
    }

    private static Name filler(int number) {
        return Name.inSlot(number, number % 7);
    }

    private static void compare(Driver driver, EngineTable table, Map<Name, Sample> stored) {
        stored.forEach((name, sample) -> assertThat(driver.get(table, name)).isEqualTo(sample));
        assertThat(table.count(0, LAST_SLOT)).isEqualTo(stored.size());
    }
}
