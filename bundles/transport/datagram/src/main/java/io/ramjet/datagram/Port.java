package io.ramjet.datagram;

import io.ramjet.spi.transport.Connection;
import io.ramjet.spi.transport.Listener;
import io.ramjet.spi.transport.Locator;
import io.ramjet.spi.transport.Receiver;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * A port that was bound to listen, with an endpoint for each of its drivers. Connections need it as much as the
 * listener does, so it stays bound until both have gone, and may get a new listener meanwhile. Any thread may call it.
 */
final class Port implements Admission {
    private final List<Endpoint> endpoints = new ArrayList<>();
    private final CompletableFuture<Boolean> unbound = new CompletableFuture<>();
    private final long address;
    private final int askedHost;
    private @Nullable Ear listener;
    private int connections;
    private boolean leaving;

    Port(List<Station> stations, List<PacketDriver> drivers, int askedHost) {
        this.askedHost = askedHost;
        address = drivers.getFirst().local();
        for (int lane = 0; lane < drivers.size(); lane++) {
            endpoints.add(new Endpoint(stations.get(lane), drivers.get(lane), this, lane));
        }
    }

    long address() {
        return address;
    }

    /** Whether that address means this port, which its network may have put on another host than was asked. */
    boolean answersTo(long asked) {
        return asked == address || asked == Addresses.of(askedHost, Addresses.port(address));
    }

    List<Endpoint> endpoints() {
        return endpoints;
    }

    /** Completes once its drivers are closed. */
    CompletableFuture<Boolean> unbound() {
        return unbound;
    }

    /** Returns null if it has a listener or is being unbound. */
    synchronized @Nullable Listener listen(Locator locator, Function<Connection, Receiver> acceptor) {
        if (listener != null || leaving) {
            return null;
        }
        listener = new Ear(locator, acceptor);
        return listener;
    }

    @Override
    public synchronized boolean isOpen() {
        return listener != null;
    }

    @Override
    public synchronized @Nullable Function<Connection, Receiver> enter() {
        if (listener == null) {
            return null;
        }
        connections++;
        return listener.acceptor;
    }

    @Override
    public synchronized void leave() {
        connections--;
        unbindIfUnused();
    }

    synchronized boolean isLeaving() {
        return leaving;
    }

    /** Stops listening for good, and leaves the endpoints to the caller to close. */
    synchronized void surrender() {
        listener = null;
        leaving = true;
    }

    private synchronized void stop(Ear ear) {
        if (ear.equals(listener)) {
            listener = null;
            unbindIfUnused();
        }
    }

    private void unbindIfUnused() {
        if (listener == null && connections == 0 && !leaving) {
            leaving = true;
            var _ = CompletableFuture.allOf(endpoints.stream()
                            .map(endpoint -> CompletableFuture.runAsync(
                                    endpoint::close, endpoint.station().loop()))
                            .toArray(CompletableFuture<?>[]::new))
                    .whenComplete((_, _) -> unbound.complete(true));
        }
    }

    private final class Ear implements Listener {
        private final Locator locator;
        private final Function<Connection, Receiver> acceptor;

        Ear(Locator locator, Function<Connection, Receiver> acceptor) {
            this.locator = locator;
            this.acceptor = acceptor;
        }

        @Override
        public Locator locator() {
            return locator;
        }

        @Override
        public void close() {
            stop(this);
        }
    }
}
