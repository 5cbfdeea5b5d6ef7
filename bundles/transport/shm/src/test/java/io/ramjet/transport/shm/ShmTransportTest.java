package io.ramjet.transport.shm;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.ramjet.api.RamjetException;
import io.ramjet.poll.Pace;
import io.ramjet.spi.transport.Connection;
import io.ramjet.spi.transport.Locator;
import io.ramjet.spi.transport.TransportProvider;
import io.ramjet.testkit.transport.Endpoint;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.ServiceLoader;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;

@EnabledOnOs(OS.LINUX)
class ShmTransportTest extends ShmFixture {
    @Test
    void anIdleLoopSleepsAndTheDoorbellWakesIt() throws Exception {
        start(100, 10);
        Pair pair = connect();
        Thread loop = pair.server().ask(_ -> Thread.currentThread());
        for (int i = 0; i < 3; i++) {
            eventually(() -> assertThat(loop.getState()).isEqualTo(Thread.State.TIMED_WAITING));
            long before = caller.statistics().get("doorbells_rung");
            pair.assertWorks();
            assertThat(caller.statistics()).containsEntry("doorbells_rung", before + 1);
        }
    }

    @Test
    void aLoopThatSpinsNeedsNoDoorbell() throws Exception {
        start(Pace.SPIN, 10);
        Pair pair = connect();
        for (int i = 0; i < 20; i++) {
            pair.assertWorks();
        }
        assertThat(caller.statistics()).containsEntry("doorbells_rung", 0L);
        assertThat(server.statistics()).containsEntry("doorbells_rung", 0L);
    }

    @Test
    void connectionsLeaveNoMappingOrDescriptorEvenIfTheCallerDies() throws Exception {
        start(0, 10);
        visit(List.of());
        Endpoint bereaved = nextAccepted();
        bereaved.awaitEndOfInput();
        assertThat(mappedRings()).isEqualTo(1);
        bereaved.tell(Connection::close);
        bereaved.awaitClose();

        int descriptors = descriptors();
        for (int i = 0; i < 30; i++) {
            Pair pair = connect();
            pair.client().tell(Connection::abort);
            pair.server().tell(Connection::close);
            pair.client().awaitClose();
            pair.server().awaitClose();
        }
        assertThat(mappedRings()).isZero();
        // The JVM opens a few files by itself.
        assertThat(descriptors()).isLessThan(descriptors + 10);
    }

    @Test
    void aPeersLastWordsArriveThoughThisEndIsStillSending() throws Exception {
        start(0, 10);
        Pair pair = connect();
        pair.server().tell(connection -> connection.setReceiving(false));
        pair.client().tell(connection -> connection.setReceiving(false));
        pair.client().send(new byte[2 * Rings.RING_BYTES]);
        pair.server().send(new byte[] {1, 2, 3});
        pair.server().tell(Connection::close);

        pair.client().awaitWritable();
        pair.client().tell(connection -> connection.setReceiving(true));
        pair.client().awaitEndOfInput();
        assertThat(pair.client().awaitBytes(3)).containsExactly(1, 2, 3);
        pair.client().send(new byte[1]);
        pair.client().awaitClose();
    }

    @Test
    void aListenerOnEveryAddressIsReachedAtThisMachinesOnly() throws Exception {
        start(0, 10);
        int port = listen("0.0.0.0").port();
        connect(new Locator("shm", "127.0.0.1", port)).assertWorks();
        // No packet leaves for this address, which is kept for documentation.
        assertThatThrownBy(() -> connect(new Locator("shm", "203.0.113.9", port)))
                .hasCauseInstanceOf(IOException.class)
                .hasMessageContaining("another machine");
    }

    @Test
    void aPlainJvmFindsTheProviderWhichNamesABadSetting() {
        TransportProvider provider = ServiceLoader.load(TransportProvider.class).stream()
                .filter(candidate -> candidate.type() == ShmProvider.class)
                .findFirst()
                .orElseThrow()
                .get();
        System.setProperty("ramjet.shm.poll.us", "-2");
        try {
            assertThatThrownBy(() -> provider.start(1))
                    .isInstanceOf(RamjetException.class)
                    .hasMessageContaining("ramjet.shm.poll.us is a number from -1 to 1000000, not '-2'");
        } finally {
            System.clearProperty("ramjet.shm.poll.us");
        }
    }

    private static long mappedRings() throws IOException {
        return Files.readAllLines(Path.of("/proc/self/maps")).stream()
                .filter(line -> line.contains("ramjet-rings"))
                .count();
    }

    private static int descriptors() {
        return new File("/proc/self/fd").list().length;
    }
}
