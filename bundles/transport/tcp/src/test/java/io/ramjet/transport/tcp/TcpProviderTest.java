package io.ramjet.transport.tcp;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.ramjet.api.RamjetException;
import io.ramjet.spi.transport.Locator;
import io.ramjet.spi.transport.Transport;
import io.ramjet.spi.transport.TransportProvider;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.ServiceLoader;
import org.junit.jupiter.api.Test;

class TcpProviderTest {
    @Test
    void theServiceLoaderFindsItAndItPicksTheBestMechanismThatTheSystemHas() {
        TransportProvider provider =
                ServiceLoader.load(TransportProvider.class).findFirst().orElseThrow();
        String best = Kernel.whyNoIoUring() == null ? "io_uring" : Kernel.whyNoEpoll() == null ? "epoll" : "nio";
        try (Transport transport = provider.start(1)) {
            assertThat(provider.name()).isEqualTo("tcp");
            assertThat(transport.mechanism()).isEqualTo(best);
        }
    }

    @Test
    void anUnknownMechanismIsRefusedWithTheChoices() {
        assertThatThrownBy(() -> new TcpProvider("kqueue", 0))
                .hasMessage("tcp.io is auto, io_uring, epoll or nio, not 'kqueue'");
    }

    @Test
    void withoutNativeLibrariesAutoFallsBackAndAForcedMechanismIsAnError() throws Exception {
        Process process = new ProcessBuilder(
                        Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                        "--enable-native-access=ALL-UNNAMED",
                        "-XX:TieredStopAtLevel=1",
                        "-Dio.netty.transport.noNative=true",
                        "-cp",
                        System.getProperty("java.class.path"),
                        StartEach.class.getName())
                .redirectErrorStream(true)
                .start();
        assertThat(process.inputReader().lines())
                .satisfiesExactly(
                        line -> assertThat(line).isEqualTo("nio"),
                        line -> assertThat(line).matches("io_uring does not work here \\(.+\\); set tcp.io=auto"),
                        line -> assertThat(line).matches("epoll does not work here \\(.+\\); set tcp.io=auto"));
    }

    @Test
    void aClosedTransportRefusesWork() {
        Transport transport = new TcpProvider().start(1);
        transport.close();
        transport.close();
        Locator locator = new Locator("tcp", "127.0.0.1", 0);
        assertThatThrownBy(() -> transport.listen(locator, Echo::new)).hasMessageContaining("closed");
        assertThatThrownBy(() -> transport
                        .connect(locator, Duration.ofSeconds(1), Echo::new)
                        .join())
                .hasMessageContaining("closed");
    }

    static final class StartEach {
        public static void main(String[] arguments) {
            for (String io : List.of("auto", "io_uring", "epoll")) {
                try (Transport transport = new TcpProvider(io, 0).start(1)) {
                    System.out.println(transport.mechanism());
                } catch (RamjetException e) {
                    System.out.println(e.getMessage());
                }
            }
        }
    }
}
