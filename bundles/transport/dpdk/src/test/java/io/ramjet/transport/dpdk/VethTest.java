package io.ramjet.transport.dpdk;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.ramjet.api.RamjetException;
import io.ramjet.spi.transport.Connection;
import io.ramjet.spi.transport.Locator;
import io.ramjet.spi.transport.Transport;
import io.ramjet.spi.transport.TransportProvider;
import io.ramjet.testkit.transport.Endpoint;
import io.ramjet.testkit.transport.TransportContract;
import io.ramjet.transport.udp.UdpProvider;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The contract between two af_packet ports on a veth pair, and a port that faces the kernel on another pair. */
@Tag("long")
class VethTest extends TransportContract {
    private static Namespace namespace;

    @BeforeAll
    static void wire() throws Exception {
        Rig.requireDpdk();
        namespace = new Namespace();
        namespace.addPair("ramjet0", "ramjet1");
        namespace.addPair("ramjet2", "kernel");
        namespace.ip("address add 198.51.100.1/24 dev kernel");
        // To DPDK, this address lies behind a gateway.
        namespace.ip("address add 203.0.113.1/32 dev lo");
        namespace.ip("link set lo up");
    }

    @AfterAll
    static void leave() throws IOException {
        if (namespace != null) {
            namespace.close();
        }
    }

    @BeforeEach
    void stayInside() throws IOException {
        namespace.assertEntered();
    }

    @Override
    protected TransportProvider provider() {
        return Rig.provider("net_af_packet0,iface=ramjet0", "dpdk.address", "192.0.2.1/24");
    }

    /** It sleeps between any two bursts, so that a lost wake-up would show. */
    @Override
    protected TransportProvider callerProvider() {
        return Rig.provider("net_af_packet1,iface=ramjet1", "dpdk.address", "192.0.2.2/24", "dpdk.poll.us", "0");
    }

    @Override
    protected Locator freeLocator() {
        return new Locator("dpdk", "192.0.2.1", 0);
    }

    @ParameterizedTest
    @ValueSource(strings = {"198.51.100.1", "203.0.113.1"})
    void dpdkCallsAKernelUdpPeer(String host) throws Exception {
        try (Transport dpdk = facingTheKernel().start(1);
                Transport udp = new UdpProvider().start(1)) {
            exchange(dpdk, "dpdk", udp, new Locator("udp", host, 0));
            assertThatThrownBy(() -> dpdk.connect(new Locator("dpdk", host, 9), Endpoint.TIMEOUT, Endpoint::new)
                            .join())
                    .hasMessageContaining("nothing listens");
            assertThat(dpdk.statistics())
                    .containsEntry("dropped_bad_checksum", 0L)
                    .containsEntry("dropped_oversized_frames", 0L);
        }
    }

    @Test
    void aKernelUdpPeerCallsDpdk() throws Exception {
        try (Transport dpdk = facingTheKernel().start(2);
                Transport udp = new UdpProvider().start(1)) {
            exchange(udp, "udp", dpdk, new Locator("dpdk", "0.0.0.0", 0));
        }
    }

    @Test
    void anInterfaceThatIsNotThereIsNamed() {
        assertThatThrownBy(() -> Rig.provider("net_af_packet3,iface=nonesuch", "dpdk.address", "192.0.2.3/24")
                        .start(1))
                .isInstanceOf(RamjetException.class)
                .hasMessageContainingAll("nonesuch", "No such device", "iface=");
    }

    @Test
    void aMissingPermissionIsNamed() throws Exception {
        Process child = new ProcessBuilder(
                        "setpriv",
                        "--bounding-set=-net_raw",
                        System.getProperty("java.home") + "/bin/java",
                        "--enable-native-access=ALL-UNNAMED",
                        "-XX:TieredStopAtLevel=1",
                        "-Dramjet.dpdk.device=net_af_packet0,iface=ramjet0",
                        "-Dramjet.dpdk.address=192.0.2.3/24",
                        "-cp",
                        System.getProperty("java.class.path"),
                        Starter.class.getName())
                .redirectErrorStream(true)
                .start();
        String output = new String(child.getInputStream().readAllBytes(), StandardCharsets.UTF_8);
        assertThat(child.waitFor()).as(output).isZero();
        assertThat(output).contains("Could not open AF_PACKET socket", "CAP_NET_RAW");
    }

    static final class Starter {
        public static void main(String[] arguments) {
            try {
                new DpdkProvider().start(1).close();
            } catch (RamjetException e) {
                System.out.println(e.getMessage());
            }
        }
    }

    private static TransportProvider facingTheKernel() {
        return Rig.provider(
                "net_af_packet2,iface=ramjet2", "dpdk.address", "198.51.100.2/24", "dpdk.gateway", "198.51.100.1");
    }

    private static void exchange(Transport caller, String scheme, Transport callee, Locator place) throws IOException {
        CompletableFuture<Endpoint> client = new CompletableFuture<>();
        CompletableFuture<Endpoint> server = new CompletableFuture<>();
        Locator bound = callee.listen(place, into(server)::apply).locator();
        caller.connect(new Locator(scheme, bound.host(), bound.port()), Endpoint.TIMEOUT, into(client)::apply)
                .join();
        // Of an odd length, which the checksum pads.
        byte[] bytes = randomBytes(2_000_001, 6);
        client.join().send(bytes);
        server.join().send(bytes);
        assertThat(server.join().awaitBytes(bytes.length)).isEqualTo(bytes);
        assertThat(client.join().awaitBytes(bytes.length)).isEqualTo(bytes);
    }

    private static Function<Connection, Endpoint> into(CompletableFuture<Endpoint> result) {
        return connection -> {
            result.complete(new Endpoint(connection));
            return result.join();
        };
    }
}
