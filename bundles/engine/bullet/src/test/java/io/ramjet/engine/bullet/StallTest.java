package io.ramjet.engine.bullet;

import static io.ramjet.testkit.engine.Rig.MIB;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.ramjet.spi.engine.EngineTable;
import io.ramjet.testkit.engine.Change;
import io.ramjet.testkit.engine.Driver;
import io.ramjet.testkit.engine.Name;
import io.ramjet.testkit.engine.Rig;
import io.ramjet.testkit.engine.Sample;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** A gleaner that can neither apply a record nor log it again. */
class StallTest {
    // Two of these do not fit in the logs.
    private static final int VALUE_BYTES = 600 << 10;

    @Test
    void writesGetAnErrorAndNotAnEndlessWaitAndNothingIsLost() {
        try (Rig rig = new Rig(new BulletProvider(new PlainRegion(8 * MIB), MIB), 32 * MIB)) {
            EngineTable table = rig.newTable();
            Driver driver = rig.newDriver();
            Name name = Name.inSlot(1, 0);
            List<Change> removals = IntStream.range(0, 8_000)
                    .mapToObj(i -> new Change(table, Name.inSlot(i, 1), null))
                    .toList();
            // A scan of an untouched slot stays in the back's epoch, so no replaced value's space comes free.
            Driver reader = rig.newDriver();
            reader.session().enter();
            int version = 0;
            try {
                reader.session().scan(table, 9_000, 0, 1, (_, _) -> {});
                while (version < 100 && driver.tryPut(table, name, Sample.of(version + 1, VALUE_BYTES))) {
                    version++;
                }

                assertThat(rig.engine().fullCause()).contains("logs and back are both full");
                assertThatThrownBy(() -> driver.tryWrite(removals)).hasMessageContaining("logs and back are both full");
                assertThat(driver.get(table, name)).isEqualTo(Sample.of(version, VALUE_BYTES));
            } finally {
                reader.session().exit();
            }

            Conditions.drain(rig);
            assertThat(driver.get(table, name)).isEqualTo(Sample.of(version, VALUE_BYTES));
            driver.put(table, name, Sample.of(version + 1, VALUE_BYTES));
            driver.put(table, name, Sample.of(version + 2, VALUE_BYTES));
        }
    }
}
