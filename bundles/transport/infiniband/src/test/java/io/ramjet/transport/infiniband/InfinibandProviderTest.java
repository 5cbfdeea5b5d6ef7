package io.ramjet.transport.infiniband;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeFalse;

import io.ramjet.api.RamjetException;
import io.ramjet.datagram.DatagramSettings;
import io.ramjet.spi.transport.TransportProvider;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ServiceLoader;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What needs no device. The rest runs in a guest, from the integration tests. */
class InfinibandProviderTest {
    @Test
    void aMachineWithoutADeviceGetsTheMend() {
        assumeFalse(Files.exists(Path.of("/dev/infiniband")), "this machine has an RDMA device");
        TransportProvider provider = ServiceLoader.load(TransportProvider.class).stream()
                .filter(candidate -> candidate.type() == InfinibandProvider.class)
                .findFirst()
                .orElseThrow()
                .get();
        assertThatThrownBy(() -> provider.start(1))
                .isInstanceOf(RamjetException.class)
                .hasMessageFindingMatch("no RDMA device.*rdma link add|install rdma-core|needs Linux");
    }

    @ParameterizedTest
    @CsvSource({
        "-1, 50, 5000, 'infiniband.connections is from 0 to 1000, not -1'",
        "1001, 50, 5000, 'infiniband.connections is from 0 to 1000, not 1001'",
        "1, -2, 5000, infiniband.poll.us is from -1",
        "1, 50, 0, infiniband.timeout.ms is from 100"
    })
    void aSettingOutOfRangeIsNamed(int connections, int pollUs, int timeoutMs, String message) {
        assertThatThrownBy(() -> new InfinibandProvider(connections, pollUs, timeoutMs))
                .isInstanceOf(RamjetException.class)
                .hasMessageContaining(message);
    }

    @ParameterizedTest
    @CsvSource({"100, 11", "5000, 17", "600000, 24"})
    void theDeviceGivesUpWithinTheTimeout(int timeoutMs, int exponent) {
        DatagramSettings datagrams = new DatagramSettings("infiniband", 0, timeoutMs);
        assertThat(new InfinibandSettings(1, datagrams).ackTimeoutExponent()).isEqualTo(exponent);
    }
}
