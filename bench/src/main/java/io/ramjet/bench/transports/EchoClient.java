package io.ramjet.bench.transports;

import io.ramjet.memory.Pages;
import io.ramjet.spi.transport.Connection;
import io.ramjet.spi.transport.Locator;
import io.ramjet.spi.transport.Receiver;
import io.ramjet.transport.tcp.TcpProvider;
import java.net.URI;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.HdrHistogram.Histogram;

/** Bounces a message off an {@link EchoServer} at each locator, from the loop itself, with no client in between. */
public final class EchoClient implements Receiver, Turns.Case {
    private static final Duration PATIENCE = Duration.ofSeconds(30);

    private final long message = Pages.map(Turns.VALUE_BYTES);
    private final Connection connection;
    private volatile Turn turn = new Turn(0, new Histogram(1), new CompletableFuture<>());
    private long sentAtNs;
    private int received;

    private record Turn(long untilNs, Histogram nanoseconds, CompletableFuture<Boolean> over) {}

    private EchoClient(Connection connection) {
        this.connection = connection;
    }

    public static void main(String[] locators) {
        Hosting hosting = new Hosting(new TcpProvider().start(1));
        Map<String, EchoClient> cases = new LinkedHashMap<>();
        for (String text : locators) {
            URI place = URI.create(text);
            hosting.start(place.getScheme())
                    .connect(new Locator(place.getScheme(), place.getHost(), place.getPort()), PATIENCE, connection -> {
                        EchoClient client = new EchoClient(connection);
                        cases.put(place.getScheme(), client);
                        return client;
                    })
                    .join();
        }
        Turns.take(cases);
    }

    @Override
    public void run(long untilNs, Histogram nanoseconds) {
        turn = new Turn(untilNs, nanoseconds, new CompletableFuture<>());
        connection.loop().execute(this::send);
        turn.over()
                .orTimeout(untilNs - System.nanoTime() + PATIENCE.toNanos(), TimeUnit.NANOSECONDS)
                .join();
    }

    @Override
    public void onReceive(long address, int length) {
        received += length;
        if (received == Turns.VALUE_BYTES) {
            long nowNs = System.nanoTime();
            turn.nanoseconds().recordValue(nowNs - sentAtNs);
            if (nowNs - turn.untilNs() < 0) {
                send();
            } else {
                turn.over().complete(true);
            }
        }
    }

    @Override
    public void onWritable() {}

    @Override
    public void onEndOfInput() {
        connection.close();
    }

    @Override
    public void onClose() {
        turn.over().completeExceptionally(new IllegalStateException("the connection to the echo server has closed"));
    }

    private void send() {
        received = 0;
        sentAtNs = System.nanoTime();
        connection.send(message, Turns.VALUE_BYTES);
    }
}
