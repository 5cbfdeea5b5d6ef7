package io.ramjet.bench.transports;

import io.ramjet.spi.transport.Transport;
import io.ramjet.spi.transport.TransportProvider;
import java.util.ServiceLoader;

/** Transports as a node and a client run them: all on the one loop of TCP. */
record Hosting(Transport tcp) {
    Transport start(String name) {
        if (name.equals("tcp")) {
            return tcp;
        }
        return ServiceLoader.load(TransportProvider.class).stream()
                .map(ServiceLoader.Provider::get)
                .filter(provider -> provider.name().equals(name))
                .findFirst()
                .orElseThrow(() -> new IllegalArgumentException("there is no transport named " + name))
                .startOn(tcp.loops());
    }
}
