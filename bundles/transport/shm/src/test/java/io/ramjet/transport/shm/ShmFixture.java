package io.ramjet.transport.shm;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.ramjet.spi.transport.Locator;
import io.ramjet.spi.transport.Transport;
import io.ramjet.testkit.transport.Endpoint;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import org.awaitility.Awaitility;
import org.awaitility.core.ThrowingRunnable;
import org.junit.jupiter.api.AfterEach;

/** A listener, a caller, and what the tests do with them. */
abstract class ShmFixture {
    private final BlockingQueue<Endpoint> accepted = new LinkedBlockingQueue<>();

    Transport server;
    Transport caller;
    Locator place;

    /** Both ends of a connection. */
    record Pair(Endpoint client, Endpoint server) {
        void assertWorks() {
            int before = server.receivedBytes();
            int answered = client.receivedBytes();
            client.send(new byte[] {7});
            assertThat(server.awaitBytes(before + 1)).endsWith(7);
            server.send(new byte[] {8});
            assertThat(client.awaitBytes(answered + 1)).endsWith(8);
        }
    }

    void start(int pollUs, int maxConnections) throws IOException {
        server = new ShmProvider(pollUs, maxConnections).start(1);
        caller = new ShmProvider(pollUs, 100).start(1);
        place = listen("127.0.0.1");
    }

    @AfterEach
    void stop() {
        if (server != null) {
            caller.close();
            server.close();
            assertThat(server.statistics()).containsEntry("buffers_in_use", 0L);
            assertThat(caller.statistics()).containsEntry("buffers_in_use", 0L);
        }
    }

    Locator listen(String host) throws IOException {
        return server.listen(new Locator("shm", host, 0), connection -> {
                    Endpoint endpoint = new Endpoint(connection);
                    accepted.add(endpoint);
                    return endpoint;
                })
                .locator();
    }

    Endpoint nextAccepted() throws InterruptedException {
        return accepted.poll(Endpoint.TIMEOUT.toSeconds(), TimeUnit.SECONDS);
    }

    Pair connect() throws InterruptedException {
        return connect(place);
    }

    Pair connect(Locator locator) throws InterruptedException {
        CompletableFuture<Endpoint> client = new CompletableFuture<>();
        caller.connect(locator, Endpoint.TIMEOUT, connection -> {
                    client.complete(new Endpoint(connection));
                    return client.join();
                })
                .join();
        return new Pair(client.join(), nextAccepted());
    }

    void awaitCount(String name, long value) {
        eventually(() -> assertThat(server.statistics()).containsEntry(name, value));
    }

    static void eventually(ThrowingRunnable assertion) {
        Awaitility.await()
                .pollInterval(Duration.ofMillis(2))
                .atMost(Endpoint.TIMEOUT)
                .untilAsserted(assertion);
    }

    /** Runs a {@link Visitor} behind a prefix, and returns what it printed. */
    String visit(List<String> prefix, String... arguments) throws IOException {
        List<String> command = new ArrayList<>(prefix);
        command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
        command.addAll(List.of("-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC", "-XX:-UsePerfData"));
        command.addAll(List.of("--enable-native-access=ALL-UNNAMED", "-cp", System.getProperty("java.class.path")));
        command.addAll(List.of(Visitor.class.getName(), "" + place.port()));
        command.addAll(List.of(arguments));
        Process process = new ProcessBuilder(command).redirectErrorStream(true).start();
        String output = new String(process.getInputStream().readAllBytes(), UTF_8);
        assertThat(process.onExit().join().exitValue()).as(output).isZero();
        return output;
    }
}
