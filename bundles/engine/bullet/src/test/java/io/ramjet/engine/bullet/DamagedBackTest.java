package io.ramjet.engine.bullet;

import static io.ramjet.testkit.engine.Rig.MIB;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.ramjet.memory.Memory;
import io.ramjet.pmem.Region;
import io.ramjet.spi.engine.EngineTable;
import io.ramjet.testkit.engine.Change;
import io.ramjet.testkit.engine.Driver;
import io.ramjet.testkit.engine.Name;
import io.ramjet.testkit.engine.Rig;
import io.ramjet.testkit.engine.Sample;
import io.ramjet.testkit.pmem.SimulatedDevice;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Records that only the back has, and that are damaged there. */
class DamagedBackTest {
    private static final Name SOUND = new Name("the sound key", 1);
    private static final Name DAMAGED = new Name("the damaged key", 2);
    private static final Sample SAMPLE = Sample.of(1, 10);

    private final SimulatedDevice device = new SimulatedDevice(8 * MIB);

    @TempDir
    private Path folder;

    @Test
    void aKeyWithADamagedValueCanBeRemoved() {
        try (Rig rig = startWithDamage(DAMAGED.text().length())) {
            EngineTable table = rig.newTable();
            Driver driver = rig.newDriver();

            assertThatThrownBy(() -> driver.get(table, DAMAGED)).hasMessageContaining("damaged value");
            assertThat(driver.remove(table, DAMAGED)).isTrue();
            Conditions.drain(rig);
            assertThat(driver.get(table, DAMAGED)).isNull();
        }
    }

    @Test
    void aBatchThatMeetsADamagedKeyChangesNothing() {
        try (Rig rig = startWithDamage(0)) {
            EngineTable table = rig.newTable();
            Driver driver = rig.newDriver();
            List<Change> batch = List.of(new Change(table, SOUND, null), new Change(table, DAMAGED, null));

            assertThatThrownBy(() -> driver.tryWrite(batch)).hasMessageContaining("damaged record");
            assertThat(driver.get(table, SOUND)).isEqualTo(SAMPLE);
        }
    }

    private Rig startWithDamage(int bytesFromKey) {
        try (Rig rig = start()) {
            EngineTable table = rig.newTable();
            Driver driver = rig.newDriver();
            driver.put(table, SOUND, SAMPLE);
            driver.put(table, DAMAGED, SAMPLE);
            Conditions.drain(rig);
        }
        try (Region region = device.open()) {
            String all = new String(Memory.toArray(region.address(), (int) region.backedBytes()), ISO_8859_1);
            long offset = all.lastIndexOf(DAMAGED.text()) + bytesFromKey;
            Memory.putByte(region.address() + offset, (byte) ~Memory.getByte(region.address() + offset));
            region.flush(offset, 1);
            region.fence();
        }
        return start();
    }

    private Rig start() {
        return new Rig(new BulletProvider(device, 256 << 10), 16 * MIB, folder);
    }
}
