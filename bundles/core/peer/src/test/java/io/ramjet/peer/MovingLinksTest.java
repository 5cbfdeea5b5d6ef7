package io.ramjet.peer;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.ramjet.api.RamjetException;
import io.ramjet.spi.Clock;
import io.ramjet.spi.transport.Connection;
import io.ramjet.spi.transport.Locator;
import io.ramjet.spi.transport.Transport;
import io.ramjet.transport.tcp.TcpProvider;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** The offers here are further TCP ports, since links know nothing of a transport but its locator. */
class MovingLinksTest {
    private static final long PATIENT_NS = 30_000_000_000L;
    private static final Locator ANY_PORT = new Locator("tcp", "127.0.0.1", 0);

    private final List<Transport> transports = new ArrayList<>();
    private final List<Peers> all = new ArrayList<>();
    private final Peers caller = start();
    private final Peers callee = start();
    private final Peers stranger = start();
    private final List<Connection> offered = new CopyOnWriteArrayList<>();
    private final AtomicLong arrivals = new AtomicLong();
    private final CompletableFuture<Arrival> gate = new CompletableFuture<>();

    record Count() implements Request<Arrival> {}

    record Wait() implements Request<Arrival> {}

    record Open() implements Request<Arrival> {}

    record Arrival(long number) {}

    @BeforeEach
    void serve() {
        callee.serve(Count.class, _ -> CompletableFuture.completedFuture(new Arrival(arrivals.incrementAndGet())));
        callee.serve(Wait.class, _ -> gate);
        callee.serve(Open.class, _ -> gate.completeAsync(() -> new Arrival(0), Runnable::run));
    }

    @AfterEach
    void stop() {
        transports.forEach(Transport::close);
        all.forEach(Peers::close);
    }

    @Test
    void callsKeepTheirOrderAndNoneFailsWhileTheirLinkMovesBackAndForth() throws IOException {
        Locator offer = listenAgain(callee);
        for (int move = 1; move <= 6; move++) {
            offer(move % 2 == 1 ? List.of(offer) : List.of());
            int wanted = (move + 1) / 2;
            for (int round = 0; round < 20 || offered.size() < wanted; round++) {
                long before = arrivals.get();
                List<CompletableFuture<Arrival>> calls = CompletableFuture.supplyAsync(
                                () -> IntStream.range(0, 20)
                                        .mapToObj(_ ->
                                                caller.call(callee.address(), Lane.JOURNAL, new Count(), PATIENT_NS))
                                        .toList(),
                                caller.agenda())
                        .join();
                assertThat(calls.stream().map(call -> (int) (call.join().number() - before)))
                        .containsExactlyElementsOf(
                                IntStream.rangeClosed(1, 20).boxed().toList());
            }
        }
    }

    @Test
    void aLinkWhoseOfferBreaksGoesBackToTheNodesOwnAddressAndTheNodeIsNotTakenForGone() throws IOException {
        offer(List.of(listenAgain(callee)));
        call(Lane.BULK, new Count()).join();
        CompletableFuture<Arrival> out = call(Lane.BULK, new Wait());
        call(Lane.BULK, new Count()).join();

        callee.agenda().execute(() -> offered.forEach(Connection::abort));

        assertThat(out.handle((_, failure) -> Peers.wasRefused((RamjetException) failure.getCause()))
                        .join())
                .isFalse();
        assertThat(call(Lane.BULK, new Count()).join().number()).isEqualTo(3);
    }

    @Test
    void offersThatAreRefusedOrSilentOrAnotherNodesFailNoCall() throws IOException {
        try (ServerSocket silent = new ServerSocket(0, 8, InetAddress.getLoopbackAddress())) {
            Locator closed;
            try (ServerSocket gone = new ServerSocket(0, 8, InetAddress.getLoopbackAddress())) {
                closed = new Locator("tcp", "127.0.0.1", gone.getLocalPort());
            }
            for (Locator offer :
                    List.of(closed, listenAgain(stranger), new Locator("tcp", "127.0.0.1", silent.getLocalPort()))) {
                offer(List.of(offer));
                caller.agenda().execute(() -> caller.hangUp(callee.address()));

                assertThat(call(Lane.MOVE, new Count()).join().number()).isEqualTo(arrivals.get());
            }
        }
        assertThat(arrivals).hasValue(3);
    }

    @Test
    void aCallThatWaitsForALaterOneIsNotStuckByAMove() throws IOException {
        CompletableFuture<Arrival> waiting = call(Lane.MOVE, new Wait());
        call(Lane.MOVE, new Count()).join();
        offer(List.of(listenAgain(callee)));
        until(() -> !offered.isEmpty());
        // Once this is answered, so is the trial, and the link holds calls back.
        call(Lane.CONTROL, new Count()).join();
        call(Lane.CONTROL, new Count()).join();

        call(Lane.MOVE, new Open()).join();

        assertThat(waiting.join()).isEqualTo(new Arrival(0));
    }

    @Test
    void leasesAndCommandsStayAtTheNodesOwnAddress() throws IOException {
        offer(List.of(listenAgain(callee)));

        call(Lane.CONTROL, new Count()).join();
        call(Lane.COMMAND, new Count()).join();

        assertThat(offered).isEmpty();
    }

    private void offer(List<Locator> locators) {
        caller.follow(Map.of(callee.address(), locators));
    }

    private Locator listenAgain(Peers node) throws IOException {
        return transports
                .get(all.indexOf(node))
                .listen(ANY_PORT, connection -> {
                    offered.add(connection);
                    return node.acceptor().apply(connection);
                })
                .locator();
    }

    private CompletableFuture<Arrival> call(Lane lane, Request<Arrival> request) {
        return CompletableFuture.supplyAsync(
                        () -> caller.call(callee.address(), lane, request, PATIENT_NS), caller.agenda())
                .join();
    }

    private static void until(Callable<Boolean> condition) {
        await().pollInterval(Duration.ofMillis(5)).until(condition);
    }

    private Peers start() {
        transports.add(new TcpProvider().start(1));
        try {
            all.add(new Peers(transports.getLast(), ANY_PORT, "127.0.0.1", 1, Clock.SYSTEM));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return all.getLast();
    }
}
