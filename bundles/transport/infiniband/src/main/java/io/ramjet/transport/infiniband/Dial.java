package io.ramjet.transport.infiniband;

import io.ramjet.spi.transport.Connection;
import io.ramjet.spi.transport.Locator;
import io.ramjet.spi.transport.Receiver;
import io.ramjet.spi.transport.Transport;
import io.ramjet.transport.infiniband.Greeting.Verdict;
import io.ramjet.verbs.CmEvent;
import io.ramjet.verbs.CmId;
import io.ramjet.verbs.QueuePair;
import java.io.IOException;
import java.net.ConnectException;
import java.net.Inet4Address;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * One attempt to connect, on the manager's thread. It asks for a reliable connection, and if either side is at its cap,
 * for the peer's datagram queue pair.
 */
final class Dial {
    private static final int RESOLVE_MS = 2000;

    private final Fabric fabric;
    private final DatagramNetwork network;
    private final Transport datagrams;
    private final Order order;
    private final CompletableFuture<Connection> result;
    private final Set<Dial> pending;
    private final long startNs = System.nanoTime();
    private @Nullable CmId id;
    private @Nullable Lane lane;
    private @Nullable QueuePair pair;
    private boolean holdsPlace;

    /** What the user asked for. */
    record Order(
            Locator locator, InetSocketAddress address, Duration timeout, Function<Connection, Receiver> factory) {}

    /** It is among the pending from its start until it has failed or been handed over. */
    Dial(
            Fabric fabric,
            DatagramNetwork network,
            Transport datagrams,
            Order order,
            CompletableFuture<Connection> result,
            Set<Dial> pending) {
        this.pending = pending;
        this.fabric = fabric;
        this.network = network;
        this.datagrams = datagrams;
        this.order = order;
        this.result = result;
    }

    static ConnectException failure(Locator locator, @Nullable String cause) {
        return new ConnectException("cannot connect to " + locator.address() + ": " + cause);
    }

    void start() {
        pending.add(this);
        long timeoutMs = Math.clamp(order.timeout().toMillis(), 1, Integer.MAX_VALUE);
        fabric.manager().schedule(() -> expire(timeoutMs), timeoutMs * 1_000_000);
        try {
            holdsPlace = fabric.takePlace();
            resolve(holdsPlace);
        } catch (IOException | RuntimeException e) {
            fail(e.getMessage());
        }
    }

    /** Gives up, and frees what has not been handed over. */
    void fail(@Nullable String cause) {
        pending.remove(this);
        release();
        result.completeExceptionally(failure(order.locator(), cause));
    }

    // Once the attempt has been handed over, its end is certain.
    private void expire(long timeoutMs) {
        if (pending.contains(this)) {
            fail("no answer within " + timeoutMs + " ms");
        }
    }

    private void resolve(boolean reliable) throws IOException {
        if (!reliable && !(order.address().getAddress() instanceof Inet4Address)) {
            throw new IOException("all reliable connections are in use, and datagrams need an IPv4 address; "
                    + "raise infiniband.connections");
        }
        CmId fresh = fabric.newId(reliable);
        id = fresh;
        fresh.onEvent(this::onEvent);
        fresh.resolveAddress(order.address(), RESOLVE_MS);
    }

    private void onEvent(CmEvent event) {
        CmId current = event.id();
        try {
            switch (event.kind()) {
                case ADDR_RESOLVED -> {
                    if (current.isReliable()) {
                        current.setAckTimeout(fabric.settings().ackTimeoutExponent());
                    }
                    current.resolveRoute(RESOLVE_MS);
                }
                case ROUTE_RESOLVED -> request(current);
                case ESTABLISHED, REJECTED, UNREACHABLE -> onAnswer(event);
                default -> fail(event.describe());
            }
        } catch (IOException | RuntimeException e) {
            fail(e.getMessage());
        }
    }

    private void request(CmId current) throws IOException {
        if (current.isReliable()) {
            Lane chosen = fabric.nextLane(current.device());
            lane = chosen;
            pair = chosen.newPair(current);
        }
        current.connect(fabric.greeting(Verdict.WELCOME));
    }

    private void onAnswer(CmEvent event) throws IOException {
        Greeting answer = Greeting.parse(event.data());
        boolean granted = event.kind() == CmEvent.Kind.ESTABLISHED;
        if (answer == null) {
            fail(granted ? "what listens there is not this version of Ramjet" : event.describe());
        } else if (granted && event.route() != null) {
            network.found(event.id(), event.route());
            release();
            connectByDatagrams();
        } else if (granted) {
            handOver(event.id(), answer);
        } else if (answer.verdict() == Verdict.FULL && event.id().isReliable()) {
            release();
            resolve(false);
        } else {
            fail(answer.verdict() == Verdict.FAILED ? "it lacks resources, and has logged which" : event.describe());
        }
    }

    private void handOver(CmId current, Greeting answer) throws IOException {
        Lane home = Objects.requireNonNull(lane);
        QueuePair ready = Objects.requireNonNull(pair);
        ready.setNotReadyWait(Fabric.NOT_READY_WAIT);
        Link.Ends ends =
                new Link.Ends(Fabric.locator(current.local()), Fabric.locator(order.address()), answer.identity());
        Link link = new Link(home, ready, ends, order.factory());
        if (!home.adopt(link, current, () -> open(link))) {
            throw new IOException("its loop has stopped");
        }
        pending.remove(this);
    }

    private void open(Link link) {
        try {
            link.greet();
            if (result.complete(link)) {
                return;
            }
        } catch (RuntimeException | Error e) {
            result.completeExceptionally(e);
        }
        link.abort();
    }

    private void connectByDatagrams() {
        pending.remove(this);
        Duration left = order.timeout().minusNanos(System.nanoTime() - startNs);
        var _ = datagrams
                .connect(Fabric.locator(order.address()), left.isPositive() ? left : Duration.ZERO, order.factory())
                .whenComplete((connection, failure) -> {
                    if (failure != null) {
                        result.completeExceptionally(failure);
                    } else if (!result.complete(connection)) {
                        connection.loop().execute(connection::abort);
                    }
                });
    }

    private void release() {
        if (pair != null) {
            pair.close();
        } else if (id != null) {
            id.close();
        }
        if (holdsPlace) {
            fabric.releasePlace();
        }
        pair = null;
        id = null;
        holdsPlace = false;
    }
}
