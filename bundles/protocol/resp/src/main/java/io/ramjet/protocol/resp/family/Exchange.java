package io.ramjet.protocol.resp.family;

import io.ramjet.memory.Memory;
import io.ramjet.memory.NativeBuffer;
import io.ramjet.protocol.resp.wire.Ascii;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.nio.channels.SocketChannel;
import java.util.BitSet;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Sends requests that have one-line replies to another server, on a thread of its own. */
final class Exchange {
    private static final int MAX_LINE_BYTES = 1024;
    private static final int PIECE_BYTES = 256 << 10;

    private final Target target;
    private final NativeBuffer requests;
    private final int count;
    private final CompletableFuture<Result> result = new CompletableFuture<>();
    private final ByteBuffer input = ByteBuffer.allocate(16 << 10);
    private final StringBuilder line = new StringBuilder();
    private final BitSet accepted = new BitSet();
    private @Nullable Thread thread;
    private @Nullable String error;
    private String failure = "IOERR error or timeout connecting to the client";

    /**
     * The other server.
     *
     * @param timeoutMs how long it may stall
     * @param greeting requests that must all succeed before any other is sent
     */
    record Target(String host, int port, int timeoutMs, List<List<String>> greeting) {}

    /** Which requests were answered with OK, and the first thing that went wrong, as an error line. */
    record Result(BitSet accepted, @Nullable String error) {}

    Exchange(Target target, NativeBuffer requests, int count) {
        this.target = target;
        this.requests = requests;
        this.count = count;
    }

    static String bulk(String text) {
        return "$" + text.length() + "\r\n" + text + "\r\n";
    }

    /** The requests belong to the thread until it runs the ending. */
    void start(Runnable ending) {
        thread = Thread.ofPlatform().name("ramjet-migrate").daemon().start(() -> {
            try {
                converse();
            } catch (IOException | RuntimeException e) {
                error = failure;
            } finally {
                ending.run();
                result.complete(
                        new Result(accepted, error == null && accepted.cardinality() < count ? failure : error));
            }
        });
    }

    CompletableFuture<Result> result() {
        return result;
    }

    void cancel() {
        if (thread != null) {
            thread.interrupt();
        }
    }

    private void converse() throws IOException {
        try (SocketChannel channel = SocketChannel.open();
                Selector selector = Selector.open()) {
            channel.socket().connect(new InetSocketAddress(target.host, target.port), target.timeoutMs);
            channel.configureBlocking(false);
            SelectionKey key = channel.register(selector, 0);
            for (List<String> request : target.greeting) {
                String text = request.stream().map(Exchange::bulk).collect(Collectors.joining());
                pump(key, ByteBuffer.wrap(Ascii.bytes("*" + request.size() + "\r\n" + text)), 1, new BitSet());
                if (error != null) {
                    return;
                }
            }
            pump(key, Memory.asBuffer(requests.address(), requests.size()), count, accepted);
        }
    }

    /** Writes and reads at once, so that neither side can block the other. */
    private void pump(SelectionKey key, ByteBuffer output, int replies, BitSet successes) throws IOException {
        SocketChannel channel = (SocketChannel) key.channel();
        int answered = 0;
        while (answered < replies) {
            boolean writing = output.hasRemaining();
            failure = "IOERR error or timeout " + (writing ? "writing" : "reading") + " to target instance";
            key.interestOps(SelectionKey.OP_READ | (writing ? SelectionKey.OP_WRITE : 0));
            if (key.selector().select(_ -> {}, target.timeoutMs) == 0 || channel.read(input.clear()) < 0) {
                throw new IOException(failure);
            }
            int piece = Math.min(PIECE_BYTES, output.remaining());
            output.position(output.position() + channel.write(output.slice(output.position(), piece)));
            for (int i = 0; i < input.position() && answered < replies; i++) {
                if (input.get(i) == '\n') {
                    successes.set(answered++, judge());
                } else if (line.append((char) (input.get(i) & 0xFF)).length() > MAX_LINE_BYTES) {
                    throw new IOException(failure);
                }
            }
        }
    }

    private boolean judge() {
        String reply = line.toString().strip();
        line.setLength(0);
        boolean ok = reply.equals("+OK");
        if (!ok && error == null) {
            error = "ERR Target instance replied with error: " + reply.substring(reply.startsWith("-") ? 1 : 0);
        }
        return ok;
    }
}
