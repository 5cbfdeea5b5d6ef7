package io.ramjet.itests.resp;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.BufferedInputStream;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.net.InetAddress;
import java.net.Socket;
import java.net.SocketException;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;

/** A connection that shows replies as they are on the wire. A string has one character for each byte. */
final class Wire implements AutoCloseable {
    private final Socket socket;
    private final InputStream in;

    Wire(int port) throws IOException {
        socket = new Socket(InetAddress.getLoopbackAddress(), port);
        socket.setSoTimeout(30_000);
        socket.setTcpNoDelay(true);
        in = new BufferedInputStream(socket.getInputStream());
    }

    static String bulk(String text) {
        return "$" + text.length() + "\r\n" + text + "\r\n";
    }

    static String encode(List<String> words) {
        return "*" + words.size() + "\r\n" + words.stream().map(Wire::bulk).collect(Collectors.joining());
    }

    /** The bytes of a bulk string. */
    static String body(String reply) {
        return reply.substring(reply.indexOf('\n') + 1, reply.length() - 2);
    }

    /** The replies inside an array, a set or a map. */
    static List<String> elements(String reply) throws IOException {
        InputStream rest = new ByteArrayInputStream(reply.getBytes(ISO_8859_1));
        line(rest);
        List<String> elements = new ArrayList<>();
        while (rest.available() > 0) {
            elements.add(read(rest));
        }
        return elements;
    }

    void send(String bytes) throws IOException {
        socket.getOutputStream().write(bytes.getBytes(ISO_8859_1));
    }

    String call(String... words) throws IOException {
        send(encode(List.of(words)));
        return reply();
    }

    /** Sends the requests at once, and returns their replies. */
    List<String> pipeline(List<List<String>> requests) throws IOException {
        send(requests.stream().map(Wire::encode).collect(Collectors.joining()));
        List<String> replies = new ArrayList<>();
        while (replies.size() < requests.size()) {
            replies.add(reply());
        }
        return replies;
    }

    String reply() throws IOException {
        return read(in);
    }

    /** All that arrives until the server closes the connection. */
    String rest() throws IOException {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        try {
            in.transferTo(bytes);
        } catch (SocketException reset) {
            // A server that closes with unread input resets the connection.
            return bytes.toString(ISO_8859_1);
        }
        return bytes.toString(ISO_8859_1);
    }

    @Override
    public void close() throws IOException {
        socket.close();
    }

    private static String read(InputStream in) throws IOException {
        String line = line(in);
        char type = line.charAt(0);
        int size = "$=*~%".indexOf(type) < 0
                ? -1
                : Integer.parseInt(line.substring(1).strip());
        if (size >= 0 && (type == '$' || type == '=')) {
            return line + new String(in.readNBytes(size + 2), ISO_8859_1);
        }
        StringBuilder whole = new StringBuilder(line);
        for (int left = type == '%' ? 2 * size : size; left > 0; left--) {
            whole.append(read(in));
        }
        return whole.toString();
    }

    private static String line(InputStream in) throws IOException {
        StringBuilder line = new StringBuilder();
        for (int next = 0; next != '\n'; line.append((char) next)) {
            next = in.read();
            if (next < 0) {
                throw new EOFException("the server closed the connection after '" + line + "'");
            }
        }
        return line.toString();
    }
}
