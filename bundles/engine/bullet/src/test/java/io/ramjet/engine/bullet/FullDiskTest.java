package io.ramjet.engine.bullet;

import static io.ramjet.testkit.engine.Rig.MIB;
import static org.assertj.core.api.Assertions.assertThat;

import io.ramjet.pmem.table.PersistentTables;
import io.ramjet.pmem.table.TableSession;
import io.ramjet.spi.engine.WriteResult;
import io.ramjet.testkit.engine.Rig;
import io.ramjet.testkit.pmem.SimulatedDevice;
import org.junit.jupiter.api.Test;

/** The cause of a refusal is read after the refusal, while the back's own thread goes on. */
class FullDiskTest {
    @Test
    void aSmallerRequestThatWasMetDoesNotTurnAFullDiskIntoAFullRegion() {
        SimulatedDevice device = new SimulatedDevice(64 * MIB);
        device.limitDisk(40 * MIB);
        try (Rig rig = new Rig(new BulletProvider(device, MIB), 16 * MIB)) {
            PersistentTables back = ((BulletEngine) rig.engine()).back();
            synchronized (device) {
                assertThat(back.reserve(45 * MIB)).isEqualTo(WriteResult.RETRY);
                Conditions.waitUntil("the disk is being asked", FullDiskTest::isKeeperAtTheDevice);
                assertThat(back.reserve(MIB)).isEqualTo(WriteResult.RETRY);
            }
            try (TableSession session = back.openSession()) {
                session.room().toCompletableFuture().join();
            }

            assertThat(back.fullCause()).contains("disk");
        }
    }

    private static boolean isKeeperAtTheDevice() {
        return Thread.getAllStackTraces().values().stream()
                .anyMatch(stack -> stack.length > 0
                        && stack[0].getClassName().equals(SimulatedDevice.class.getName())
                        && stack[0].getMethodName().equals("back"));
    }
}
