package io.ramjet.engine.metradb;

import static org.assertj.core.api.Assertions.assertThat;

import io.ramjet.spi.engine.EngineTable;
import io.ramjet.testkit.engine.Change;
import io.ramjet.testkit.engine.Driver;
import io.ramjet.testkit.engine.Name;
import io.ramjet.testkit.engine.Rig;
import io.ramjet.testkit.engine.Sample;
import io.ramjet.testkit.pmem.SimulatedDevice;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** With 4 MiB of memory a transaction has 16,384 words, so commits fall among these batches' marks and unlinks. */
class LongRemovalTest {
    private static final int KEYS = 20_000;
    private static final int BATCH = 17_000;
    private static final int SLOTS = 8;

    @Test
    void aCrashAtAnyBarrierLeavesTheBatchWholeOrAbsentAndNoMarkForTheNext() {
        SimulatedDevice device = new SimulatedDevice(4 * Rig.MIB);
        try (Rig rig = start(device)) {
            EngineTable table = rig.newTable();
            Driver driver = rig.newDriver();
            for (int i = 0; i < KEYS; i++) {
                driver.put(table, name(i), Sample.of(1, 1));
            }
        }
        List<SimulatedDevice> untouched = removeAndCrash(device, 0);

        // The last of them has the marks of keys that the next batch leaves.
        assertThat(removeAndCrash(untouched.getLast(), KEYS - BATCH)).isNotEmpty();
    }

    /** Returns the crashes that lost the batch. */
    private static List<SimulatedDevice> removeAndCrash(SimulatedDevice device, int first) {
        List<SimulatedDevice> images = new CopyOnWriteArrayList<>();
        try (Rig rig = start(device)) {
            EngineTable table = rig.newTable();
            device.onBarrier(() -> images.add(device.crash()));
            List<Change> removals = IntStream.range(first, first + BATCH)
                    .mapToObj(i -> new Change(table, name(i), null))
                    .toList();
            assertThat(rig.newDriver().tryWrite(removals)).isTrue();
        }
        List<SimulatedDevice> lost = images.stream()
                .filter(image -> !isRemoved(image.crash(), first))
                .toList();
        assertThat(lost).hasSizeLessThan(images.size());
        return lost;
    }

    private static boolean isRemoved(SimulatedDevice image, int first) {
        try (Rig rig = start(image)) {
            EngineTable table = rig.newTable();
            Driver driver = rig.newDriver();
            long count = table.count(0, SLOTS - 1);
            assertThat(count).isIn((long) KEYS, (long) KEYS - BATCH);
            for (int i = 0; i < KEYS; i += 101) {
                boolean gone = count < KEYS && i >= first && i < first + BATCH;
                assertThat(driver.get(table, name(i))).isEqualTo(gone ? null : Sample.of(1, 1));
            }
            return count < KEYS;
        }
    }

    private static Rig start(SimulatedDevice device) {
        return new Rig(new MetraProvider(device), 4 * Rig.MIB);
    }

    private static Name name(int number) {
        return Name.inSlot(number, number % SLOTS);
    }
}
