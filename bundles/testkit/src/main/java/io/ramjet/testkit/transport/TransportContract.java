package io.ramjet.testkit.transport;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.ramjet.memory.Bounds;
import io.ramjet.spi.transport.Connection;
import io.ramjet.spi.transport.Listener;
import io.ramjet.spi.transport.Locator;
import io.ramjet.spi.transport.Loop;
import io.ramjet.spi.transport.Transport;
import io.ramjet.spi.transport.TransportProvider;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.SplittableRandom;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** What the node and the client rely on in a transport. Each test also checks the rules of {@link Receiver}. */
public abstract class TransportContract {
    private static final int MIB = 1 << 20;

    private final List<Endpoint> endpoints = new CopyOnWriteArrayList<>();
    private final BlockingQueue<Endpoint> accepted = new LinkedBlockingQueue<>();
    private @Nullable Transport transport;
    private @Nullable Transport caller;
    private @Nullable Listener listener;

    protected abstract TransportProvider provider();

    /** A place on this machine where the transport can listen. */
    protected abstract Locator freeLocator();

    /** The provider of the end that connects, or null if one transport can be both ends. */
    protected @Nullable TransportProvider callerProvider() {
        return null;
    }

    /** The provider in another JVM, which makes its own instance of the test and calls nothing else on it. */
    protected TransportProvider echoProvider() {
        return provider();
    }

    /** Where that JVM listens. */
    protected Locator echoLocator() {
        return freeLocator();
    }

    /** What stands before that JVM's command, such as a way into a network namespace. */
    protected List<String> echoWrapper() {
        return List.of();
    }

    /** The transport that connects. */
    protected final Transport caller() {
        if (caller == null) {
            TransportProvider provider = callerProvider();
            caller = provider == null ? transport() : provider.start(2);
        }
        return caller;
    }

    /** The transport under test, with two loops. */
    protected final Transport transport() {
        if (transport == null) {
            transport = provider().start(2);
        }
        return transport;
    }

    /** A listener whose connections come out of {@link #nextAccepted}. */
    protected final Listener listener() throws IOException {
        if (listener == null) {
            listener = transport().listen(freeLocator(), connection -> {
                Endpoint endpoint = track(connection);
                accepted.add(endpoint);
                return endpoint;
            });
        }
        return listener;
    }

    protected final Endpoint nextAccepted() throws InterruptedException {
        return Objects.requireNonNull(accepted.poll(Endpoint.TIMEOUT.toSeconds(), TimeUnit.SECONDS), "none accepted");
    }

    protected static byte[] randomBytes(int length, long seed) {
        byte[] bytes = new byte[length];
        new SplittableRandom(seed).nextBytes(bytes);
        return bytes;
    }

    @AfterEach
    protected final void closeTransport() {
        if (caller != null && !caller.equals(transport)) {
            caller.close();
        }
        if (transport != null) {
            transport.close();
        }
        caller = null;
        transport = null;
        listener = null;
        for (Endpoint endpoint : endpoints) {
            assertThat(endpoint.faults()).isEmpty();
            assertThat(endpoint.isClosed())
                    .as("closing the transport closes its connections")
                    .isTrue();
        }
    }

    @Test
    protected void bytesOfEverySizeArriveInOrderBothWays() throws Exception {
        Endpoint client = connect();
        Endpoint server = nextAccepted();
        ByteArrayOutputStream sent = new ByteArrayOutputStream();
        for (int length : new int[] {1, 0, 100, 16_384, 16_385, 9 * MIB, 3, 70_000, 1}) {
            byte[] bytes = randomBytes(length, length);
            client.send(bytes);
            server.send(bytes);
            sent.writeBytes(bytes);
        }
        assertThat(Arrays.mismatch(server.awaitBytes(sent.size()), sent.toByteArray()))
                .isEqualTo(-1);
        assertThat(Arrays.mismatch(client.awaitBytes(sent.size()), sent.toByteArray()))
                .isEqualTo(-1);
    }

    @Test
    protected void theLargestValueArrivesWhole() throws Exception {
        Endpoint client = connect();
        Endpoint server = nextAccepted();
        byte[] bytes = randomBytes(64 * MIB, 4);
        client.send(bytes);
        assertThat(Arrays.mismatch(server.awaitBytes(bytes.length), bytes)).isEqualTo(-1);
    }

    @Test
    protected void aKilledPeerIsNoticedAndItsSuccessorIsReached() throws Exception {
        Locator place;
        try (EchoProcess peer = new EchoProcess(this, echoLocator())) {
            place = peer.locator();
            Endpoint idle = connect(place);
            Endpoint busy = connect(place);
            assertEchoes(idle);
            busy.tell(connection -> connection.setReceiving(false));
            busy.send(new byte[24 * MIB]);

            peer.kill();
            busy.tell(connection -> connection.setReceiving(true));
            idle.awaitEndOfInputOrClose();
            busy.awaitEndOfInputOrClose();
        }
        try (EchoProcess successor = new EchoProcess(this, place)) {
            assertEchoes(connect(successor.locator()));
        }
    }

    /** A transport that keeps buffers in a pool gives those that are out of it as the statistic buffers_in_use. */
    @Test
    protected void noBufferOutlivesItsConnectionHoweverThatEnds() throws Exception {
        endConnectionsInEveryWay();
        closeTransport();
        int ranges = Bounds.liveRanges();

        listener();
        long pooled = pooledBuffers();
        endConnectionsInEveryWay();
        long deadlineNs = System.nanoTime() + Endpoint.TIMEOUT.toNanos();
        while (pooledBuffers() > pooled && System.nanoTime() - deadlineNs < 0) {
            Thread.sleep(10);
        }
        assertThat(pooledBuffers()).as("buffers_in_use").isLessThanOrEqualTo(pooled);
        closeTransport();
        assertThat(Bounds.liveRanges()).as("native allocations").isLessThanOrEqualTo(ranges);
    }

    @Test
    protected void eachEndKnowsBothAddresses() throws Exception {
        Connection client = connect().connection();
        Connection server = nextAccepted().connection();
        assertThat(client.remote())
                .isEqualTo(server.local())
                .isEqualTo(listener().locator());
        assertThat(server.remote()).isEqualTo(client.local());
        assertThat(client.remote().scheme()).isEqualTo(provider().name());
    }

    @Test
    protected void aReceiverThatStopsHoldsTheSenderBackUntilItResumes() throws Exception {
        Endpoint client = connect();
        Endpoint server = nextAccepted();
        server.tell(connection -> connection.setReceiving(false));
        byte[] block = randomBytes(MIB, 1);
        int blocks = 0;
        do {
            client.send(block);
            assertThat(++blocks)
                    .as("mebibytes that a stopped receiver let through")
                    .isLessThan(64);
        } while (client.ask(Connection::isWritable));
        assertThat(server.receivedBytes()).isLessThan(blocks * MIB);

        server.tell(connection -> connection.setReceiving(true));
        client.awaitWritable();
        assertThat(client.ask(Connection::isWritable)).isTrue();
        assertThat(server.awaitBytes(blocks * MIB).length).isEqualTo(blocks * MIB);
    }

    @Test
    protected void stoppingAndResumingAtAnyMomentLosesNothing() throws Exception {
        Endpoint client = connect();
        Endpoint server = nextAccepted();
        byte[] bytes = randomBytes(16 * MIB, 2);
        client.send(bytes);
        for (int i = 0; i < 200; i++) {
            server.tell(connection -> connection.setReceiving(false));
            server.tell(connection -> {
                connection.setReceiving(true);
                connection.setReceiving(false);
                connection.setReceiving(true);
            });
        }
        assertThat(Arrays.mismatch(server.awaitBytes(bytes.length), bytes)).isEqualTo(-1);
        client.send(new byte[1]);
        assertThat(server.awaitBytes(bytes.length + 1).length).isEqualTo(bytes.length + 1);
    }

    @Test
    protected void closingDeliversAllThatWasSent() throws Exception {
        Endpoint client = connect();
        Endpoint server = nextAccepted();
        server.tell(connection -> connection.setReceiving(false));
        byte[] bytes = randomBytes(12 * MIB, 3);
        client.send(bytes);
        client.tell(Connection::close);
        server.tell(connection -> connection.setReceiving(true));

        server.awaitEndOfInput();
        assertThat(Arrays.mismatch(server.awaitBytes(0), bytes)).isEqualTo(-1);
        server.tell(Connection::close);
        server.awaitClose();
        client.awaitClose();
    }

    @Test
    protected void abortingDoesNotWaitForThePeer() throws Exception {
        Endpoint client = connect();
        Endpoint server = nextAccepted();
        server.tell(connection -> connection.setReceiving(false));
        client.send(new byte[32 * MIB]);
        client.tell(Connection::abort);
        client.awaitClose();

        client.send(new byte[1]);
        server.tell(connection -> connection.setReceiving(true));
        server.awaitEndOfInputOrClose();
        assertThat(server.receivedBytes()).isLessThan(32 * MIB);
    }

    @Test
    protected void manyConnectionsKeepTheirBytesApart() throws Exception {
        List<Endpoint> clients = new ArrayList<>();
        List<Endpoint> servers = new ArrayList<>();
        for (int i = 0; i < 40; i++) {
            clients.add(connect());
            servers.add(nextAccepted());
        }
        for (int i = 0; i < clients.size(); i++) {
            clients.get(i).send(randomBytes(300_000, i));
        }
        for (int i = 0; i < servers.size(); i++) {
            assertThat(Arrays.mismatch(servers.get(i).awaitBytes(300_000), randomBytes(300_000, i)))
                    .isEqualTo(-1);
        }
    }

    @Test
    protected void aClosedListenerKeepsItsConnectionsAndTakesNoMore() throws Exception {
        Endpoint client = connect();
        Endpoint server = nextAccepted();
        listener().close();

        client.send(new byte[] {7});
        assertThat(server.awaitBytes(1)).containsExactly(7);
        assertThatThrownBy(this::connect).hasCauseInstanceOf(IOException.class);
        transport().listen(listener().locator(), this::track).close();
    }

    @Test
    protected void anAddressInUseIsRefusedByName() throws Exception {
        Locator taken = listener().locator();
        assertThatThrownBy(() -> transport().listen(taken, this::track))
                .isInstanceOf(IOException.class)
                .hasMessageContaining(taken.address());
    }

    @Test
    protected void aLoopRunsTasksInOrderAndScheduledOnesNoSoonerThanAsked() throws Exception {
        Loop loop = connect().connection().loop();
        assertThat(loop.isCurrent()).isFalse();
        List<Integer> order = new ArrayList<>();
        for (int i = 0; i < 1000; i++) {
            int task = i;
            loop.execute(() -> order.add(task));
        }
        long delayNs = TimeUnit.MILLISECONDS.toNanos(20);
        long startNs = System.nanoTime();
        CompletableFuture<Long> waitedNs = new CompletableFuture<>();
        loop.schedule(() -> waitedNs.complete(loop.isCurrent() ? System.nanoTime() - startNs : -1), delayNs);

        assertThat(waitedNs.get(Endpoint.TIMEOUT.toSeconds(), TimeUnit.SECONDS)).isGreaterThanOrEqualTo(delayNs);
        assertThat(order).hasSize(1000).isSorted();
    }

    private static void assertEchoes(Endpoint client) {
        byte[] bytes = randomBytes(100_000, 5);
        client.send(bytes);
        assertThat(Arrays.mismatch(client.awaitBytes(bytes.length), bytes)).isEqualTo(-1);
    }

    private long pooledBuffers() {
        return transport().statistics().getOrDefault("buffers_in_use", 0L)
                + caller().statistics().getOrDefault("buffers_in_use", 0L);
    }

    private void endConnectionsInEveryWay() throws IOException, InterruptedException {
        for (int way = 0; way < 8; way++) {
            Endpoint client = connect();
            Endpoint server = nextAccepted();
            boolean stopped = (way & 1) == 0;
            server.tell(connection -> connection.setReceiving(!stopped));
            client.send(new byte[2 * MIB]);
            server.send(new byte[100]);
            client.tell((way & 2) == 0 ? Connection::abort : Connection::close);
            server.tell(connection -> connection.setReceiving(true));
            server.tell((way & 4) == 0 ? Connection::abort : Connection::close);
            client.awaitClose();
            server.awaitClose();
        }
    }

    /** Connects to {@link #listener}. */
    protected final Endpoint connect() throws IOException {
        return connect(listener().locator());
    }

    private Endpoint connect(Locator locator) {
        Connection connection =
                caller().connect(locator, Endpoint.TIMEOUT, this::track).join();
        return endpoints.stream()
                .filter(endpoint -> endpoint.connection().equals(connection))
                .findFirst()
                .orElseThrow();
    }

    private Endpoint track(Connection connection) {
        Endpoint endpoint = new Endpoint(connection);
        endpoints.add(endpoint);
        return endpoint;
    }
}
