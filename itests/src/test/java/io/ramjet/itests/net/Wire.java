package io.ramjet.itests.net;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.BufferedInputStream;
import java.io.ByteArrayOutputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.net.InetAddress;
import java.net.Socket;

/** A client that sends exactly what a test says, when it says. Each char is one byte. */
final class Wire implements AutoCloseable {
    private static final int TIMEOUT_MS = 30_000;

    private final Socket socket;
    private final InputStream input;

    Wire(int port) throws IOException {
        socket = new Socket(InetAddress.getLoopbackAddress(), port);
        socket.setSoTimeout(TIMEOUT_MS);
        socket.setTcpNoDelay(true);
        input = new BufferedInputStream(socket.getInputStream());
    }

    static String command(String... words) {
        StringBuilder frame = new StringBuilder("*" + words.length + "\r\n");
        for (String word : words) {
            frame.append(bulk(word));
        }
        return frame.toString();
    }

    static String bulk(String text) {
        return "$" + text.length() + "\r\n" + text + "\r\n";
    }

    void send(String bytes) throws IOException {
        socket.getOutputStream().write(bytes.getBytes(ISO_8859_1));
    }

    void endOutput() throws IOException {
        socket.shutdownOutput();
    }

    /** Runs a Redis command, and returns the body of a bulk reply or the line of any other. */
    String call(String... words) throws IOException {
        send(command(words));
        return reply();
    }

    String reply() throws IOException {
        String line = line();
        if (!line.startsWith("$") || line.equals("$-1")) {
            return line;
        }
        String body = new String(input.readNBytes(Integer.parseInt(line.substring(1))), ISO_8859_1);
        line();
        return body;
    }

    boolean hasInput() throws IOException {
        return input.available() > 0;
    }

    /** All that comes until the node closes the connection. A reset throws. */
    String rest() throws IOException {
        return new String(input.readAllBytes(), ISO_8859_1);
    }

    /** How the node's log names this client. */
    String address() {
        return socket.getLocalAddress().getHostAddress() + ":" + socket.getLocalPort();
    }

    @Override
    public void close() throws IOException {
        socket.close();
    }

    private String line() throws IOException {
        ByteArrayOutputStream line = new ByteArrayOutputStream();
        for (int next = input.read(); next != '\n'; next = input.read()) {
            if (next < 0) {
                throw new EOFException("the node closed the connection after '" + line.toString(ISO_8859_1) + "'");
            }
            line.write(next);
        }
        return line.toString(ISO_8859_1).stripTrailing();
    }
}
