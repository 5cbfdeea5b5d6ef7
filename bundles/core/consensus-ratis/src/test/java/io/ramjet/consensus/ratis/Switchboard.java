package io.ramjet.consensus.ratis;

import java.io.Closeable;
import java.io.DataInputStream;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Stream;
import org.apache.ratis.thirdparty.com.google.protobuf.ByteString;

/** Passes the replicas' connections on, and holds a node's bytes back for a while, as SIGSTOP or a cut cable does. */
final class Switchboard implements AutoCloseable {
    private static final int BEFORE_LENGTH_BYTES = 9;

    private final Map<String, ServerSocket> doors = new ConcurrentHashMap<>();
    private final List<Socket> sockets = new CopyOnWriteArrayList<>();
    private String isolated = "";

    /** Returns the address through which a node is reached. */
    String connect(String node, int port) throws IOException {
        ServerSocket door = new ServerSocket(0, 50, InetAddress.getLoopbackAddress());
        doors.put(node, door);
        run(() -> {
            while (true) {
                Socket caller = door.accept();
                sockets.add(caller);
                run(() -> pass(caller, port));
            }
        });
        return "127.0.0.1:" + door.getLocalPort();
    }

    synchronized void isolate(String node) {
        isolated = node;
        notifyAll();
    }

    void heal() {
        isolate("");
    }

    // The greeting is made to name the caller's door, or the replicas would find a way round.
    private void pass(Socket caller, int port) throws IOException, InterruptedException {
        DataInputStream in = new DataInputStream(caller.getInputStream());
        byte[] start = in.readNBytes(BEFORE_LENGTH_BYTES);
        Hello hello = Hello.decode(ByteString.copyFrom(in.readNBytes(in.readInt())));
        ByteString greeting = new Hello(
                        hello.clusterId(),
                        hello.from(),
                        hello.to(),
                        hello.host(),
                        doors.get(hello.from()).getLocalPort())
                .encode();
        awaitWay(hello);
        Socket callee = new Socket(InetAddress.getLoopbackAddress(), port);
        sockets.add(callee);
        callee.getOutputStream()
                .write(ByteBuffer.allocate(start.length + 4 + greeting.size())
                        .put(start)
                        .putInt(greeting.size())
                        .put(greeting.toByteArray())
                        .array());
        run(() -> copy(callee, caller, hello));
        copy(caller, callee, hello);
    }

    private void copy(Socket from, Socket to, Hello hello) throws IOException, InterruptedException {
        try (from;
                to) {
            to.setTcpNoDelay(true);
            byte[] bytes = new byte[8192];
            for (int length = from.getInputStream().read(bytes);
                    length > 0;
                    length = from.getInputStream().read(bytes)) {
                awaitWay(hello);
                to.getOutputStream().write(bytes, 0, length);
            }
        }
    }

    private synchronized void awaitWay(Hello hello) throws InterruptedException {
        while (isolated.equals(hello.from()) || isolated.equals(hello.to())) {
            wait();
        }
    }

    private static void run(Job job) {
        Thread.ofPlatform().daemon().start(() -> {
            try {
                job.run();
            } catch (IOException | InterruptedException e) {
                // One end has hung up.
            }
        });
    }

    @Override
    public void close() throws IOException {
        heal();
        for (Closeable each : Stream.<Closeable>concat(doors.values().stream(), sockets.stream())
                .toList()) {
            each.close();
        }
    }

    private interface Job {
        void run() throws IOException, InterruptedException;
    }
}
