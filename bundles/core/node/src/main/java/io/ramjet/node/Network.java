package io.ramjet.node;

import io.ramjet.poll.Switchboard;
import io.ramjet.spi.transport.Connection;
import io.ramjet.spi.transport.Locator;
import io.ramjet.spi.transport.Receiver;
import io.ramjet.spi.transport.Transport;
import java.io.IOException;
import java.util.Collections;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The loops that serve clients, and where each protocol listens on TCP. */
final class Network implements AutoCloseable {
    private final Map<String, Locator> addresses = new ConcurrentSkipListMap<>();
    private final Parts parts = new Parts();
    private final Ports ports;
    private final Switchboard board;
    private @Nullable Function<Connection, Receiver> nativeAcceptor;

    /** Takes the transport over. */
    Network(Ports ports, Transport tcp) {
        this.ports = ports;
        board = parts.add(new Switchboard(tcp));
    }

    void listen(String protocol, Function<Connection, Receiver> acceptor) throws IOException {
        boolean resp = protocol.equals("resp");
        int port = resp ? ports.resp() : ports.rpc();
        try {
            addresses.put(
                    protocol,
                    parts.add(board.listen(ports.locator(Switchboard.HOST, port), acceptor))
                            .locator());
        } catch (IOException e) {
            throw ports.refusal(resp ? "port" : "native.port", port, e);
        }
        if (!resp) {
            nativeAcceptor = acceptor;
        }
    }

    Map<String, Locator> addresses() {
        return Collections.unmodifiableMap(addresses);
    }

    Switchboard board() {
        return board;
    }

    /** The port on which the native protocol listens by now. */
    int nativePort() {
        return Objects.requireNonNull(addresses.get("native")).port();
    }

    Function<Connection, Receiver> nativeAcceptor() {
        return Objects.requireNonNull(nativeAcceptor);
    }

    /** Closes the listeners, and then the transports with their connections. A second call does nothing. */
    @Override
    public void close() throws IOException {
        parts.close();
    }
}
