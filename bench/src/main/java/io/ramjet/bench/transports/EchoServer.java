package io.ramjet.bench.transports;

import io.ramjet.spi.transport.Connection;
import io.ramjet.spi.transport.Locator;
import io.ramjet.spi.transport.Receiver;
import io.ramjet.transport.tcp.TcpProvider;
import java.io.IOException;
import java.io.OutputStream;
import java.util.StringJoiner;

/** Sends back what it gets over the named transports, until its input ends. It prints where it listens. */
public record EchoServer(Connection connection) implements Receiver {
    public static final String READY = "echo on ";

    private static final int NODES_TCP_POLL_US = 50;

    public static void main(String[] names) throws IOException {
        Hosting hosting = new Hosting(new TcpProvider("auto", NODES_TCP_POLL_US).start(1));
        StringJoiner places = new StringJoiner(" ", READY, "");
        for (String name : names) {
            Locator any = new Locator(name, "127.0.0.1", 0);
            places.add(
                    hosting.start(name).listen(any, EchoServer::new).locator().toString());
        }
        System.out.println(places);
        System.in.transferTo(OutputStream.nullOutputStream());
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
