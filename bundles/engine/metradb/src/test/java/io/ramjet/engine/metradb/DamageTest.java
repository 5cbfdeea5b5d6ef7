package io.ramjet.engine.metradb;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.ramjet.api.Limits;
import io.ramjet.api.RamjetException;
import io.ramjet.memory.Memory;
import io.ramjet.pmem.Region;
import io.ramjet.spi.engine.EngineTable;
import io.ramjet.testkit.engine.Driver;
import io.ramjet.testkit.engine.Name;
import io.ramjet.testkit.engine.Rig;
import io.ramjet.testkit.engine.Sample;
import io.ramjet.testkit.pmem.SimulatedDevice;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.SplittableRandom;
import java.util.function.LongConsumer;
import java.util.stream.LongStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The checked mode turns any access outside the region into an exception that these tests do not accept. */
class DamageTest {
    private static final int KEYS = 120;
    private static final Sample SAMPLE = Sample.of(1, 12);
    private static final String DAMAGED = "the simulated region has a damaged ";
    // The log of this region, which is spent after a clean stop.
    private static final long LOG = 200_704;
    private static final long LOG_END = LOG + 512 * 1024;

    private final SimulatedDevice device = new SimulatedDevice(4 * Rig.MIB);
    private byte[] sound;

    @TempDir
    Path folder;

    @BeforeEach
    void fill() {
        try (Rig rig = start(device)) {
            EngineTable table = rig.newTable();
            Driver driver = rig.newDriver();
            for (int i = 0; i < KEYS; i++) {
                driver.put(table, name(i), SAMPLE);
            }
            // The outgrown hash tables are freed now, so that a start has nothing left to write.
            driver.session().room().toCompletableFuture().join();
        }
        sound = contents(device);
    }

    @Test
    void aDamagedValueIsAnErrorForItsKeyAloneUntilThatIsWrittenOrRemoved() {
        SimulatedDevice image = altered(address -> {
            flip(address + keyOffset(1) + 16, 1);
            flip(address + keyOffset(2) + 27, 1);
        });
        try (Rig rig = start(image)) {
            EngineTable table = rig.newTable();
            Driver driver = rig.newDriver();
            assertThatThrownBy(() -> driver.get(table, name(1))).hasMessageContaining(DAMAGED + "value");
            assertThatThrownBy(() -> driver.scanSlot(table, name(2).slot(), 10))
                    .hasMessageContaining(DAMAGED + "value");
            assertThat(driver.get(table, name(4))).isEqualTo(SAMPLE);

            driver.put(table, name(1), Sample.of(2, 5));
            assertThat(driver.remove(table, name(2))).isTrue();
            rig.engine().persist();
            assertThat(driver.get(table, name(1))).isEqualTo(Sample.of(2, 5));
        }
    }

    @ParameterizedTest
    @ValueSource(ints = {-36, -28, -20, -13, -12, -9, -8, -4, 0, 15})
    void aDamagedKeyOrDescriptionIsAnErrorAndNeverAMiss(int fromKey) {
        try (Rig rig = start(altered(address -> flip(address + keyOffset(1) + fromKey, 0x40)))) {
            EngineTable table = rig.newTable();
            assertThatThrownBy(() -> rig.newDriver().get(table, name(1))).hasMessageContaining(DAMAGED + "record");
        }
    }

    @Test
    void aWordThatIsFlippedOrWipedGivesTheRightAnswerOrAnErrorAndChangesNothing() {
        damageWords(13);
    }

    @Tag("long")
    @Test
    void soDoesEveryWord() {
        damageWords(1);
    }

    private void damageWords(int stride) {
        long[] used = LongStream.iterate(0, at -> at < sound.length, at -> at + Long.BYTES)
                .filter(at -> at < LOG || at >= LOG_END)
                .filter(at -> !Arrays.equals(sound, (int) at, (int) at + 8, new byte[8], 0, 8))
                .toArray();
        SplittableRandom random = new SplittableRandom(1);
        int noticed = 0;
        for (int i = 0; i < used.length; i += stride) {
            long at = used[i];
            long bit = 1L << random.nextInt(Long.SIZE);
            boolean wipe = random.nextInt(3) == 0;
            SimulatedDevice image =
                    altered(address -> Memory.putLong(address + at, wipe ? 0 : Memory.getLong(address + at) ^ bit));
            byte[] before = contents(image);
            noticed += isRefused(image) ? 1 : 0;
            assertThat(Arrays.mismatch(contents(image), before)).isEqualTo(-1);
            dropAll(image);
        }
        assertThat(noticed).isGreaterThan(used.length / stride / 2);
    }

    private boolean isRefused(SimulatedDevice image) {
        try (Rig rig = start(image)) {
            EngineTable table = rig.newTable();
            Driver driver = rig.newDriver();
            assertThat(table.count(0, Limits.SLOTS - 1)).isEqualTo(KEYS);
            for (int i = 0; i < KEYS; i++) {
                assertThat(driver.get(table, name(i))).isEqualTo(SAMPLE);
            }
            return false;
        } catch (RamjetException e) {
            assertThat(e).hasMessageContaining(DAMAGED);
            return true;
        }
    }

    private void dropAll(SimulatedDevice image) {
        try (Rig rig = start(image)) {
            rig.newTable().drop(0, Limits.SLOTS - 1);
            rig.newDriver().session().room().toCompletableFuture().join();
            rig.engine().persist();
        } catch (RamjetException e) {
            assertThat(e).hasMessageContaining(DAMAGED);
        }
    }

    private Rig start(SimulatedDevice source) {
        return new Rig(new MetraProvider(source), 32 * Rig.MIB, folder);
    }

    private int keyOffset(int number) {
        return new String(sound, ISO_8859_1).indexOf(name(number).text());
    }

    private SimulatedDevice altered(LongConsumer change) {
        SimulatedDevice image = device.crash();
        try (Region region = image.open()) {
            change.accept(region.address());
            region.flush(0, region.backedBytes());
            region.fence();
        }
        return image;
    }

    private static Name name(int number) {
        return Name.inSlot(number, number % 3 * 100);
    }

    private static void flip(long address, int bits) {
        Memory.fill(address, 1, (byte) (Memory.getByte(address) ^ bits));
    }

    private static byte[] contents(SimulatedDevice image) {
        try (Region region = image.open()) {
            return Memory.toArray(region.address(), (int) region.backedBytes());
        }
    }
}
