package io.ramjet.engine.metradb;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.ramjet.spi.engine.EngineTable;
import io.ramjet.testkit.engine.Driver;
import io.ramjet.testkit.engine.Name;
import io.ramjet.testkit.engine.Rig;
import io.ramjet.testkit.engine.Sample;
import io.ramjet.testkit.pmem.FailingBatch;
import io.ramjet.testkit.pmem.SimulatedDevice;
import java.util.List;
import org.junit.jupiter.api.Test;

class MetraCutBatchTest {
    @Test
    void aBatchThatIsCutShortStopsTheEngineAndIsWholeOrAbsentAfterARestart() {
        SimulatedDevice device = new SimulatedDevice(8 * Rig.MIB);
        List<Name> names = List.of(Name.inSlot(1, 0), Name.inSlot(2, 0));
        try (Rig rig = start(device)) {
            EngineTable table = rig.newTable();
            Driver driver = rig.newDriver();
            names.forEach(name -> driver.put(table, name, Sample.of(1, 10)));
            rig.engine().persist();

            assertThatThrownBy(new FailingBatch(driver, table, names)::apply).hasMessageContaining("halfway");

            assertThat(driver.tryPut(table, Name.of(3), Sample.of(1, 10))).isFalse();
            assertThat(rig.engine().fullCause()).contains("cut short");
            assertThatThrownBy(rig.engine()::persist).hasMessageContaining("cut short");
        }
        try (Rig rig = start(device)) {
            assertThat(rig.newTable().count(0, 0)).isIn(0L, 2L);
        }
    }

    private static Rig start(SimulatedDevice device) {
        return new Rig(new MetraProvider(device), 32 * Rig.MIB);
    }
}
