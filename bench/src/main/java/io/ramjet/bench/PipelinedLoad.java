package io.ramjet.bench;

import java.io.EOFException;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.StandardSocketOptions;
import java.nio.ByteBuffer;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.nio.channels.SocketChannel;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.TimeUnit;

/** Fifty connections that each send 32 SETs at a time, and if asked a WAIT, which redis-benchmark cannot. */
final class PipelinedLoad {
    private static final int CONNECTIONS = 50;
    private static final int PIPELINE = 32;
    private static final int KEYS = 1_000_000;
    private static final String SET =
            "*3\r\n$3\r\nSET\r\n$16\r\nkey:000000000000\r\n$100\r\n" + "v".repeat(100) + "\r\n";
    private static final int LAST_DIGIT = SET.indexOf("\r\n$100") - 1;

    private final byte[] batch;
    private final ByteBuffer expected;
    private final SplittableRandom random = new SplittableRandom(1);

    PipelinedLoad(boolean waitForTwo) {
        batch = (SET.repeat(PIPELINE) + (waitForTwo ? "WAIT 2 0\r\n" : "")).getBytes(StandardCharsets.US_ASCII);
        expected = StandardCharsets.US_ASCII.encode("+OK\r\n".repeat(PIPELINE) + (waitForTwo ? ":2\r\n" : ""));
    }

    /** Runs for a while, and fails on any reply but the expected. */
    double setsPerSecond(Server server, int seconds) throws IOException {
        List<SocketChannel> sockets = new ArrayList<>();
        try (Selector selector = Selector.open()) {
            for (int i = 0; i < CONNECTIONS; i++) {
                sockets.add(SocketChannel.open(new InetSocketAddress(InetAddress.getLoopbackAddress(), server.port())));
                sockets.getLast()
                        .setOption(StandardSocketOptions.TCP_NODELAY, true)
                        .configureBlocking(false);
                sockets.getLast()
                        .register(selector, SelectionKey.OP_READ, ByteBuffer.allocateDirect(expected.remaining()));
                send(sockets.getLast());
            }
            long batches = 0;
            for (long endNs = System.nanoTime() + TimeUnit.SECONDS.toNanos(seconds); System.nanoTime() - endNs < 0; ) {
                selector.select(100);
                for (SelectionKey key : selector.selectedKeys()) {
                    batches += receive((SocketChannel) key.channel(), (ByteBuffer) key.attachment());
                }
                selector.selectedKeys().clear();
            }
            return (double) batches * PIPELINE / seconds;
        } finally {
            for (SocketChannel socket : sockets) {
                socket.close();
            }
        }
    }

    private int receive(SocketChannel socket, ByteBuffer replies) throws IOException {
        if (socket.read(replies) < 0) {
            throw new EOFException("the server closed a connection");
        }
        if (replies.hasRemaining()) {
            return 0;
        }
        if (!replies.flip().equals(expected)) {
            throw new IOException("the server answered " + StandardCharsets.US_ASCII.decode(replies));
        }
        replies.clear();
        send(socket);
        return 1;
    }

    private void send(SocketChannel socket) throws IOException {
        for (int command = 0; command < PIPELINE; command++) {
            int key = random.nextInt(KEYS);
            for (int digit = 0; digit < 6; digit++, key /= 10) {
                batch[command * SET.length() + LAST_DIGIT - digit] = (byte) ('0' + key % 10);
            }
        }
        for (ByteBuffer bytes = ByteBuffer.wrap(batch); bytes.hasRemaining(); ) {
            socket.write(bytes);
        }
    }
}
