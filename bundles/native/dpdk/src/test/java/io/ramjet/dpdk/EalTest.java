package io.ramjet.dpdk;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.ramjet.api.RamjetException;
import io.ramjet.memory.Memory;
import io.ramjet.memory.Pages;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.awaitility.core.ConditionFactory;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class EalTest {
    private static final String ALLOWED = "Cpus_allowed_list";

    @TempDir
    static Path folder;

    private static String allowedBefore;

    private final long array = Pages.allocate(Port.BURST * Long.BYTES);

    @BeforeAll
    static void requireDpdk() throws IOException {
        Installed.requireLibrary();
        allowedBefore = statusLine(Path.of("/proc/thread-self"), ALLOWED);
    }

    @AfterEach
    void freeArray() {
        Pages.free(array);
    }

    @Test
    void framesCrossAMemifLinkInBurstsAndEveryBufferReturns() {
        try (Port server = open(server());
                Port client = open(client(1))) {
            for (int sent = 0; sent < 40; ) {
                sent += transmit(client, array, Math.min(Port.BURST, 40 - sent), sent);
            }
            List<Integer> bursts = new ArrayList<>();
            List<Integer> numbers = new ArrayList<>();
            while (numbers.size() < 40) {
                server.lock();
                int count = server.receive(array);
                for (int i = 0; i < count; i++) {
                    long mbuf = Memory.getLong(array + (long) i * Long.BYTES);
                    numbers.add(Mbuf.length(mbuf) == 1500 ? Memory.getInt(Mbuf.frame(mbuf) + 1496) : -1);
                }
                server.pool().free(array, count);
                server.unlock();
                if (count > 0) {
                    bursts.add(count);
                }
            }
            assertThat(bursts).containsExactly(32, 8);
            assertThat(numbers)
                    .isEqualTo(Stream.iterate(0, n -> n + 1).limit(40).toList());
            assertThat(server.pool().inUse() + client.pool().inUse()).isZero();
        }
    }

    @Test
    void noThreadIsLeftPinned() throws IOException {
        open(server()).close();
        List<String> names = new ArrayList<>();
        try (Stream<Path> threads = Files.list(Path.of("/proc/self/task"))) {
            for (Path thread : threads.toList()) {
                try {
                    names.add(statusLine(thread, "Name"));
                    assertThat(statusLine(thread, ALLOWED)).as(names.getLast()).isEqualTo(allowedBefore);
                } catch (IOException ended) {
                    assertThat(thread).doesNotExist();
                }
            }
        }
        assertThat(names).anyMatch(name -> name.contains("intr"));
    }

    // Whoever holds the lock may be inside a burst, where rings that vanish would end the JVM.
    @Test
    @Tag("long")
    void theRingsOfAKilledPeerStayUntilTheBurstIsOver() throws Exception {
        try (Port server = open(server())) {
            soon().until(() -> !hasRings());
            Process client = java(Client.class, client(1));
            try {
                soon().until(() -> server.link() != 0);
                while (!lockForABurst(server)) {
                    Thread.yield();
                }
                try {
                    client.destroyForcibly().waitFor();
                    soon().during(Duration.ofMillis(400)).until(EalTest::hasRings);
                } finally {
                    server.unlock();
                }
            } finally {
                client.destroyForcibly();
            }
            soon().until(() -> !hasRings() && server.link() == 0);
        }
    }

    @Test
    @Tag("long")
    void aSecondClientIsRefusedAndTheFirstKeepsItsLink() {
        try (Port server = open(server());
                Port first = open(client(1))) {
            soon().until(() -> server.link() != 0);
            int link = first.link();
            // Under another name for the socket, DPDK does not see that both clients are of this process.
            assertThatThrownBy(() -> open(client(2).replace("/link", "/./link")))
                    .hasMessageContaining("one process at a time");
            assertThat(first.link()).isEqualTo(link).isNotZero();
        }
    }

    @Test
    void aDeviceThatCannotBeOpenedLeavesDpdkWorking() throws IOException {
        assertThatThrownBy(() -> open("net_nonesuch0")).hasMessageContainingAll("net_nonesuch0", "install its driver");
        String homeless = "net_memif7,role=server,socket-abstract=no,socket=" + folder + "/later/socket";
        assertThatThrownBy(() -> open(homeless))
                .isInstanceOf(RamjetException.class)
                .hasMessageContainingAll("net_memif7", "in a folder that this user may write to");
        Files.createDirectory(folder.resolve("later"));
        open(homeless).close();
        assertThatThrownBy(() -> open("net_memif8,socket-abstract=no,socket=" + folder + "/nobody"))
                .hasMessageContainingAll("no memif server listens at " + folder + "/nobody", "start the node");
        assertThatThrownBy(() -> open("ffff:ff:1e.0")).hasMessageContaining("no PCI device");

        Device fussy = new Device("net_memif9,role=server,socket-abstract=no,socket=" + folder + "/fussy");
        assertThatThrownBy(() -> Eal.open(fussy, 65_000, Eal.Options.DEFAULT)).hasMessageContaining("dpdk.mtu");
        try (Port port = open(fussy.text())) {
            assertThat(port.mac()).isNotZero();
            assertThatThrownBy(() -> open(fussy.text())).hasMessageContaining("in use");
        }
    }

    @Test
    void anArgumentThatWouldEndTheProcessIsRefused() {
        for (String argument : List.of("-h", "--help", "--he", "-vh", "--proc-type=secondary")) {
            assertThatThrownBy(() -> new Eal.Options(null, List.of("--no-huge", argument)))
                    .hasMessageContaining(argument);
        }
    }

    @Test
    @Tag("long")
    void aStartThatFailsIsReportedEachTimeAndTheProcessLives() throws Exception {
        Process child = java(BadStart.class, "net_null0");
        String output = new String(child.getInputStream().readAllBytes(), UTF_8);
        assertThat(child.waitFor()).as(output).isZero();
        assertThat(output.lines().filter(line -> line.startsWith("DPDK cannot start")))
                .hasSize(2)
                .allMatch(line -> line.contains("/no/such/driver.so") && line.contains("restart the process"));
    }

    static final class BadStart {
        public static void main(String[] arguments) {
            Eal.Options options = new Eal.Options(null, List.of("--no-huge", "--no-pci", "-d", "/no/such/driver.so"));
            for (int i = 0; i < 2; i++) {
                try {
                    Eal.open(new Device(arguments[0]), 1500, options);
                } catch (RamjetException e) {
                    System.out.println(e.getMessage());
                }
            }
        }
    }

    /** Sends frames until its parent ends. */
    static final class Client {
        public static void main(String[] arguments) throws IOException {
            Port port = open(arguments[0]);
            long array = Pages.allocate(Port.BURST * Long.BYTES);
            Thread.ofPlatform().daemon().start(() -> {
                while (true) {
                    transmit(port, array, 1, 0);
                }
            });
            System.in.readAllBytes();
        }
    }

    private static Process java(Class<?> main, String argument) throws IOException {
        return new ProcessBuilder(
                        System.getProperty("java.home") + "/bin/java",
                        "--enable-native-access=ALL-UNNAMED",
                        "-XX:TieredStopAtLevel=1",
                        "-cp",
                        System.getProperty("java.class.path"),
                        main.getName(),
                        argument)
                .redirectErrorStream(true)
                .start();
    }

    /** Keeps the lock if a frame has come, which shows that bursts reach the driver. */
    private boolean lockForABurst(Port port) {
        port.lock();
        int count = port.receive(array);
        port.pool().free(array, count);
        if (count == 0) {
            port.unlock();
        }
        return count > 0;
    }

    private static boolean hasRings() throws IOException {
        return Files.readString(Path.of("/proc/self/maps")).contains("memif_region");
    }

    private static int transmit(Port port, long array, int count, int firstNumber) {
        port.lock();
        try {
            assertThat(port.pool().take(array, count)).isTrue();
            for (int i = 0; i < count; i++) {
                Memory.putInt(Mbuf.reset(Memory.getLong(array + (long) i * Long.BYTES), 1500) + 1496, firstNumber + i);
            }
            int sent = port.transmit(array, count);
            port.pool().free(array + (long) sent * Long.BYTES, count - sent);
            return sent;
        } finally {
            port.unlock();
        }
    }

    private static ConditionFactory soon() {
        return await().pollInterval(Duration.ofMillis(1));
    }

    private static Port open(String device) {
        return Eal.open(new Device(device), 1500, Eal.Options.DEFAULT);
    }

    private static String server() {
        return "net_memif0,role=server,socket-abstract=no,socket=" + folder + "/link";
    }

    private static String client(int number) {
        return "net_memif" + number + ",socket-abstract=no,socket=" + folder + "/link";
    }

    private static String statusLine(Path thread, String key) throws IOException {
        return Files.readAllLines(thread.resolve("status")).stream()
                .filter(line -> line.startsWith(key))
                .findFirst()
                .orElseThrow();
    }
}
