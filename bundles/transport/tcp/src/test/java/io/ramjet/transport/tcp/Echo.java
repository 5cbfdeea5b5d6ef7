package io.ramjet.transport.tcp;

import io.ramjet.spi.transport.Connection;
import io.ramjet.spi.transport.Listener;
import io.ramjet.spi.transport.Locator;
import io.ramjet.spi.transport.Receiver;
import io.ramjet.spi.transport.Transport;
import java.io.IOException;

/** Sends back what it receives. As a program, it prints its port and serves until its input ends. */
class Echo implements Receiver {
    private final Connection connection;

    Echo(Connection connection) {
        this.connection = connection;
    }

    public static void main(String[] arguments) throws IOException {
        try (Transport transport = new TcpProvider(arguments[0], 0).start(1)) {
            Listener listener = transport.listen(new Locator("tcp", "127.0.0.1", 0), Echo::new);
            System.out.println(listener.locator().port());
            System.in.readAllBytes();
        }
    }

    @Override
    public void onReceive(long address, int length) {
        connection.send(address, length);
    }

    @Override
    public void onWritable() {}

    @Override
    public void onEndOfInput() {
        connection.close();
    }

    @Override
    public void onClose() {}
}
