package io.ramjet.itests.cluster;

import io.ramjet.itests.NodeProcess;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.net.Socket;
import java.net.SocketException;
import java.nio.charset.StandardCharsets;

/** A Redis connection on which a test sends now and reads later. */
final class RedisLine implements AutoCloseable {
    private final Socket socket;
    private final BufferedReader in;

    RedisLine(NodeProcess node) throws IOException {
        socket = new Socket("127.0.0.1", node.respPort());
        socket.setSoTimeout((int) LocalCluster.PATIENCE.toMillis());
        in = new BufferedReader(new InputStreamReader(socket.getInputStream(), StandardCharsets.UTF_8));
    }

    RedisLine send(String command) throws IOException {
        socket.getOutputStream().write((command + "\r\n").getBytes(StandardCharsets.UTF_8));
        return this;
    }

    /** A reply of one line, or a string without its length. It is null if the node has closed the connection. */
    String reply() throws IOException {
        try {
            String line = in.readLine();
            return line != null && line.matches("\\$\\d+") ? in.readLine() : line;
        } catch (SocketException reset) {
            return null;
        }
    }

    @Override
    public void close() throws IOException {
        socket.close();
    }
}
