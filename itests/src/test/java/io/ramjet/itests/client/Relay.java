package io.ramjet.itests.client;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.IntConsumer;

/** Stands between a client and a node on loopback, and can hold the replies back or cut the connections. */
final class Relay implements AutoCloseable {
    private static final InetAddress LOOPBACK = InetAddress.ofLiteral("127.0.0.1");

    private final ServerSocket listener = new ServerSocket(0, 16, LOOPBACK);
    private final Queue<Socket> sockets = new ConcurrentLinkedQueue<>();
    private final AtomicLong replyBytes = new AtomicLong();
    private volatile CompletableFuture<Void> released = CompletableFuture.completedFuture(null);

    Relay(int nodePort) throws IOException {
        Thread.startVirtualThread(() -> accept(nodePort));
    }

    String address() {
        return "127.0.0.1:" + listener.getLocalPort();
    }

    long replyBytes() {
        return replyBytes.get();
    }

    void holdReplies() {
        released = new CompletableFuture<>();
    }

    void releaseReplies() {
        released.complete(null);
    }

    /** Closes the connections, with the replies that they hold. New ones work. */
    void cut() throws IOException {
        for (Socket socket : sockets.toArray(Socket[]::new)) {
            socket.close();
        }
        releaseReplies();
    }

    @Override
    public void close() throws IOException {
        listener.close();
        cut();
    }

    private void accept(int nodePort) {
        try {
            while (true) {
                Socket client = listener.accept();
                Socket node = new Socket(LOOPBACK, nodePort);
                sockets.add(client);
                sockets.add(node);
                Thread.startVirtualThread(() -> copy(client, node, _ -> {}));
                Thread.startVirtualThread(() -> copy(node, client, this::passReplies));
            }
        } catch (IOException _) {
            // The relay was closed.
        }
    }

    private void passReplies(int bytes) {
        replyBytes.addAndGet(bytes);
        released.join();
    }

    private static void copy(Socket from, Socket to, IntConsumer beforeEachWrite) {
        try (from;
                to) {
            to.setTcpNoDelay(true);
            byte[] buffer = new byte[1 << 16];
            for (int count = from.getInputStream().read(buffer);
                    count >= 0;
                    count = from.getInputStream().read(buffer)) {
                beforeEachWrite.accept(count);
                to.getOutputStream().write(buffer, 0, count);
            }
        } catch (IOException _) {
            // One side has gone, and now the other goes too.
        }
    }
}
