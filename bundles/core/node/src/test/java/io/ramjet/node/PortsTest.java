package io.ramjet.node;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class PortsTest {
    @Test
    void theOtherPortsFollowTheRedisPortUnlessTheyAreSet() {
        assertThat(Ports.of("127.0.0.1", 6379, 0, 0, 0))
                .extracting(Ports::rpc, Ports::consensus)
                .containsExactly(7379, 8379);
        assertThat(Ports.of("127.0.0.1", 0, 9, 0, 0))
                .extracting(Ports::rpc, Ports::consensus)
                .containsExactly(9, 0);
    }

    @Test
    void portsThatCannotBeAreRefused() {
        assertThatThrownBy(() -> Ports.of("127.0.0.1", 64_000, 0, 0, 0))
                .hasMessageContaining("consensus.port at 66000");
        assertThatThrownBy(() -> Ports.of("127.0.0.1", 6379, 8379, 0, 0))
                .hasMessageContaining("native.port and consensus.port are both 8379");
    }

    @Test
    void eachPortInUseIsNamed() throws IOException {
        try (ServerSocket taken = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
            InetAddress host = taken.getInetAddress();
            int port = taken.getLocalPort();
            for (Ports ports : List.of(
                    new Ports(host, port, 0, 0, 0),
                    new Ports(host, 0, port, 0, 0),
                    new Ports(host, 0, 0, port, 0),
                    new Ports(host, 0, 0, 0, port))) {
                assertThatThrownBy(ports::requireFree)
                        .hasMessageContaining(":" + port)
                        .hasMessageContaining("in use");
            }
        }
    }

    @ParameterizedTest
    @CsvSource({"6379, 0, 0, 11379", "6379, 0, 7, 7", "61000, 0, 0, 0", "0, 0, 0, 0", "6379, 11379, 0, 0"})
    void thePeerPortFollowsTooWhereItCan(int resp, int rpc, int peer, int liked) {
        assertThat(Ports.of("127.0.0.1", resp, rpc, 0, peer).likedPeerPort()).isEqualTo(liked);
    }
}
