package io.ramjet.transport.udp;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.ramjet.api.RamjetException;
import io.ramjet.spi.transport.Connection;
import io.ramjet.spi.transport.Locator;
import io.ramjet.spi.transport.Loop;
import io.ramjet.spi.transport.Transport;
import io.ramjet.spi.transport.TransportProvider;
import io.ramjet.testkit.transport.Endpoint;
import io.ramjet.testkit.transport.TransportContract;
import java.io.IOException;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.util.HashSet;
import java.util.Map;
import java.util.ServiceLoader;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;

class UdpTest extends TransportContract {
    private static final InetAddress LOOPBACK = InetAddress.ofLiteral("127.0.0.1");

    @Override
    protected TransportProvider provider() {
        return new UdpProvider();
    }

    @Override
    protected Locator freeLocator() {
        return new Locator("udp", "127.0.0.1", 0);
    }

    @Test
    void strayDatagramsOfEverySizeAreCountedAndHarmNothing() throws Exception {
        Endpoint client = connect();
        Endpoint server = nextAccepted();
        try (DatagramSocket stranger = new DatagramSocket(0, LOOPBACK)) {
            for (int length : new int[] {0, 1, 55, 56, 1000, 16_384, 16_385, 65_507}) {
                byte[] bytes = randomBytes(length, length);
                stranger.send(new DatagramPacket(
                        bytes, length, LOOPBACK, listener().locator().port()));
            }
        }
        long deadlineNs = System.nanoTime() + Endpoint.TIMEOUT.toNanos();
        Map<String, Long> expected = Map.of("dropped_short", 3L, "dropped_garbage", 3L, "dropped_oversized", 2L);
        while (!transport().statistics().entrySet().containsAll(expected.entrySet())
                && System.nanoTime() - deadlineNs < 0) {
            Thread.sleep(1);
        }
        assertThat(transport().statistics()).containsAllEntriesOf(expected);
        client.send(new byte[] {7});
        assertThat(server.awaitBytes(1)).containsExactly(7);
    }

    @Test
    void theConnectionsOfOneSocketSpreadOverTheListenersLoops() throws Exception {
        Set<Loop> loops = new HashSet<>();
        try (Transport single = provider().start(1)) {
            for (int i = 0; i < 2; i++) {
                call(single, listener().locator()).join();
                loops.add(nextAccepted().connection().loop());
            }
        }
        assertThat(loops).hasSize(2);
    }

    @Test
    void anotherTransportCannotJoinAPortThatLoopsShare() throws Exception {
        Locator taken = listener().locator();
        try (Transport other = provider().start(2)) {
            assertThatThrownBy(() -> other.listen(taken, Endpoint::new))
                    .isInstanceOf(IOException.class)
                    .hasMessageContaining(taken.address());
        }
    }

    @Test
    void aClosedPortRefusesWithoutATimeoutAndOtherConnectionsGoOn() throws Exception {
        Locator closed;
        try (DatagramSocket socket = new DatagramSocket(0, LOOPBACK)) {
            closed = new Locator("udp", "127.0.0.1", socket.getLocalPort());
        }
        Endpoint client = connect();
        for (int i = 0; i < 20; i++) {
            assertThatThrownBy(call(caller(), closed)::join)
                    .hasMessageEndingWith(closed.address() + ": Connection refused");
        }
        client.send(new byte[] {7});
        assertThat(nextAccepted().awaitBytes(1)).containsExactly(7);
    }

    @Test
    void anIpv6AddressIsRefusedWithTheMend() {
        Locator six = new Locator("udp", "::1", 7379);

        assertThatThrownBy(() -> transport().listen(six, Endpoint::new)).hasMessageContaining("needs an IPv4 address");
        assertThatThrownBy(call(caller(), six)::join).hasMessageContaining("needs an IPv4 address");
    }

    @Test
    void aWrongSettingIsNamed() {
        Map.of(
                        "udp.poll.us", new UdpProvider(-2, 5000, 1500),
                        "udp.timeout.ms", new UdpProvider(50, 0, 1500),
                        "udp.mtu", new UdpProvider(50, 5000, 575))
                .forEach((key, provider) -> assertThatThrownBy(() -> provider.start(1))
                        .isInstanceOf(RamjetException.class)
                        .hasMessageContaining(key));
    }

    @Test
    void aPlainJvmFindsIt() {
        assertThat(ServiceLoader.load(TransportProvider.class)).hasAtLeastOneElementOfType(UdpProvider.class);
    }

    private static CompletableFuture<Connection> call(Transport from, Locator to) {
        return from.connect(to, Endpoint.TIMEOUT, Endpoint::new);
    }
}
