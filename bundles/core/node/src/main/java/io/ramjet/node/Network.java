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
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.function.Function;
import java.util.stream.Collectors;

/** A node's transports, and where each protocol listens on them. */
final class Network implements AutoCloseable {
    private final Map<String, Transport> transports = new LinkedHashMap<>();
    private final Map<String, Locator> addresses = new ConcurrentSkipListMap<>();
    private final Parts parts = new Parts();
    private final Ports ports;

    Network(Ports ports) {
        this.ports = ports;
    }

    void start(List<TransportProvider> providers, int loops) {
        providers.forEach(provider -> transports.put(provider.name(), parts.add(provider.start(loops))));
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
        parts.close();
    }
}
