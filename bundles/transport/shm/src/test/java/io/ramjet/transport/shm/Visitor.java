package io.ramjet.transport.shm;

import static java.lang.foreign.ValueLayout.JAVA_LONG;

import io.ramjet.spi.transport.Connection;
import io.ramjet.spi.transport.Locator;
import io.ramjet.spi.transport.Transport;
import io.ramjet.testkit.transport.Endpoint;
import java.util.HexFormat;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;

/** A process that connects to a port, reads a region's first word if it gets a handle, and dies without closing. */
final class Visitor {
    private Visitor() {}

    public static void main(String[] arguments) {
        Transport transport = new ShmProvider().start(1);
        Locator place = new Locator("shm", "127.0.0.1", Integer.parseInt(arguments[0]));
        try {
            Connection connection =
                    transport.connect(place, Endpoint.TIMEOUT, Endpoint::new).join();
            if (arguments.length > 1) {
                byte[] handle = HexFormat.of().parseHex(arguments[1]);
                long word = CompletableFuture.supplyAsync(() -> connection.attach(handle, 8), connection.loop())
                        .join()
                        .mapping()
                        .get(JAVA_LONG, 0);
                System.out.println("read " + word);
            }
        } catch (CompletionException e) {
            System.out.println(e.getCause().getMessage());
        }
        System.out.println(transport.statistics());
        Runtime.getRuntime().halt(0);
    }
}
