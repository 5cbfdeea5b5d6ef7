package io.ramjet.node;

import io.ramjet.spi.transport.Connection;
import io.ramjet.spi.transport.Listener;
import io.ramjet.spi.transport.Locator;
import io.ramjet.spi.transport.Receiver;
import io.ramjet.spi.transport.Transport;
import io.ramjet.spi.transport.TransportProvider;
import java.io.IOException;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.function.Function;
import java.util.stream.Collectors;

/** A node's transports, and where each protocol listens on them. */
final class Network implements AutoCloseable {
    private final Map<String, Transport> transports = Collections.synchronizedMap(new LinkedHashMap<>());
    private final Map<String, Locator> addresses = new ConcurrentSkipListMap<>();
    private final Parts parts = new Parts();
    private final Ports ports;
    private final CompletableFuture<Void> started;

    private Network(List<TransportProvider> providers, int loops, Ports ports) {
        this.ports = ports;
        started = CompletableFuture.runAsync(
                () -> providers.forEach(provider -> transports.put(provider.name(), parts.add(provider.start(loops)))),
                work -> Thread.ofPlatform().name("ramjet-start").daemon().start(work));
    }

    /** Starts the transports on a thread of their own. */
    static Network start(List<TransportProvider> providers, int loops, Ports ports) {
        return new Network(providers, loops, ports);
    }

    void awaitStarted() throws IOException {
        try {
            started.join();
        } catch (CompletionException e) {
            Throwable cause = Objects.requireNonNullElse(e.getCause(), e);
            throw new IOException(Objects.requireNonNullElse(cause.getMessage(), cause.toString()), e);
        }
    }

    /** Listens on every transport. The first one's address is the one that the node tells. */
    void listen(String protocol, Function<Connection, Receiver> acceptor) throws IOException {
        boolean resp = protocol.equals("resp");
        int port = resp ? ports.resp() : ports.rpc();
        for (Map.Entry<String, Transport> transport : transports.entrySet()) {
            try {
                Listener listener = transport.getValue().listen(ports.locator(transport.getKey(), port), acceptor);
                addresses.putIfAbsent(protocol, parts.add(listener).locator());
            } catch (IOException e) {
                throw ports.refusal(resp ? "port" : "native.port", port, e);
            }
        }
    }

    Map<String, Locator> addresses() {
        return Collections.unmodifiableMap(addresses);
    }

    /** The mechanism of each transport, with commas between them. */
    String mechanisms() {
        return transports.values().stream().map(Transport::mechanism).collect(Collectors.joining(","));
    }

    /** Closes the listeners, and then the transports with their connections. A second call does nothing. */
    @Override
    public void close() throws IOException {
        started.handle((_, _) -> true).join();
        parts.close();
    }
}
