package io.ramjet.itests.infiniband;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.ramjet.spi.transport.Connection;
import io.ramjet.spi.transport.Locator;
import io.ramjet.spi.transport.Transport;
import io.ramjet.testkit.transport.Endpoint;
import io.ramjet.transport.infiniband.InfinibandProvider;
import java.io.IOException;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;

/** A transport that listens and one that calls it, with a loop each. */
final class Rig implements AutoCloseable {
    final Transport server;
    final Transport client;
    final Locator place;

    private final BlockingQueue<Endpoint> accepted = new LinkedBlockingQueue<>();
    private final List<Endpoint> all = new CopyOnWriteArrayList<>();

    /** Both ends of a connection. */
    record Ends(Endpoint client, Endpoint server) {
        void assertCarries(int length) {
            assertCarries(client, server, length);
            assertCarries(server, client, length);
        }

        static void assertCarries(Endpoint from, Endpoint to, int length) {
            byte[] bytes = new byte[length];
            new SplittableRandom(length).nextBytes(bytes);
            int before = to.receivedBytes();
            from.send(bytes);
            byte[] got = to.awaitBytes(before + length);
            assertThat(Arrays.mismatch(got, before, got.length, bytes, 0, length))
                    .isEqualTo(-1);
        }
    }

    Rig() throws IOException {
        this(256, 256, 5000);
    }

    Rig(int serverCap, int clientCap, int timeoutMs) throws IOException {
        server = new InfinibandProvider(serverCap, 0, timeoutMs).start(1);
        client = new InfinibandProvider(clientCap, 0, timeoutMs).start(1);
        place = server.listen(InGuest.ANY_PORT, connection -> {
                    Endpoint endpoint = track(connection);
                    accepted.add(endpoint);
                    return endpoint;
                })
                .locator();
    }

    static long count(Transport transport, String counter) {
        return transport.statistics().get(counter);
    }

    static void awaitCount(Transport transport, String counter, long value) {
        await(counter)
                .pollInSameThread()
                .pollInterval(Duration.ofMillis(10))
                .atMost(Endpoint.TIMEOUT)
                .until(() -> count(transport, counter), seen -> seen == value);
    }

    Ends connect() throws InterruptedException {
        CompletableFuture<Endpoint> made = new CompletableFuture<>();
        client.connect(place, Endpoint.TIMEOUT, connection -> {
                    made.complete(track(connection));
                    return made.join();
                })
                .join();
        return new Ends(made.join(), nextAccepted());
    }

    Endpoint nextAccepted() throws InterruptedException {
        Endpoint endpoint = accepted.poll(Endpoint.TIMEOUT.toSeconds(), TimeUnit.SECONDS);
        assertThat(endpoint).as("an accepted connection").isNotNull();
        return endpoint;
    }

    @Override
    public void close() {
        client.close();
        server.close();
        assertThat(all)
                .allMatch(endpoint -> endpoint.isClosed() && endpoint.faults().isEmpty());
        assertThat(count(client, "registered_bytes") + count(server, "registered_bytes"))
                .isZero();
    }

    private Endpoint track(Connection connection) {
        Endpoint endpoint = new Endpoint(connection);
        all.add(endpoint);
        return endpoint;
    }
}
