package io.ramjet.client.cluster;

import io.ramjet.api.RamjetException;
import io.ramjet.memory.Memory;
import io.ramjet.memory.NativeBuffer;
import io.ramjet.rpc.BodyReader;
import io.ramjet.rpc.ErrorLayout;
import io.ramjet.rpc.Frame;
import io.ramjet.rpc.Greeting;
import io.ramjet.rpc.Request;
import io.ramjet.rpc.Route;
import io.ramjet.spi.transport.Connection;
import io.ramjet.spi.transport.Locator;
import io.ramjet.spi.transport.Receiver;
import java.net.ConnectException;
import java.net.UnknownHostException;
import java.time.Duration;
import java.util.Locale;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One connection as frames. Nothing but the greeting is sent until the node has answered it, so a server of another
 * kind never sees a call. Only the loop touches it.
 */
final class NodeConnection implements Receiver {
    private static final int SEND_BYTES = 64 << 10;
    private static final int KEPT_BUFFER_BYTES = 1 << 20;

    /** Who gets the replies. */
    interface Owner {
        /** Requests may be written from now on. */
        void onGreeted();

        /** A whole reply, which holds during the call. */
        void onReply(int type, long frameId, BodyReader body);

        /** Bytes have left, or have come and been delivered. */
        void onProgress();

        /** The last call. */
        void onLost(String cause);
    }

    final HintIntake hints;

    private final String address;
    private final Owner owner;
    private final NativeBuffer input = new NativeBuffer();
    private final NativeBuffer output = new NativeBuffer();
    private final BodyReader body = new BodyReader();

    private @Nullable Connection wire;
    private boolean greeted;
    private boolean lost;

    NodeConnection(Locator locator, Owner owner, HintCache cache) {
        hints = new HintIntake(cache);
        this.address = locator.scheme().equals(Addresses.DEFAULT_SCHEME) ? locator.address() : locator.toString();
        this.owner = owner;
    }

    /** Connects, and sends the greeting. The owner hears nothing before this returns. */
    void dial(Environment environment, Locator locator) {
        CompletableFuture<Connection> connected = environment
                .transport()
                .connect(locator, Duration.ofNanos(environment.connectNs()), opened -> {
                    wire = opened;
                    return this;
                });
        environment.when(connected, Ending.of(this::greet, failure -> drop(noNode(reason(failure)))));
    }

    /** Gives up a connection that is taking too long to open. */
    void expire() {
        drop(
                wire == null
                        ? noNode("timed out")
                        : "the server at " + address
                                + " did not answer the greeting in time; check that it is a node's native port,"
                                + " and that the node is running");
    }

    boolean isWritable() {
        return !lost && wire != null && wire.isWritable();
    }

    /** Adds a request to those that the next {@link #flush} sends. */
    void write(Route route, long frameId, byte[] tableName, Request<?> request) {
        route.write(output, frameId, tableName, request);
        if (output.size() >= SEND_BYTES) {
            flush();
        }
    }

    void flush() {
        if (output.size() > 0 && !lost && wire != null) {
            wire.send(output.address(), output.size());
        }
        output.reset(KEPT_BUFFER_BYTES);
    }

    /** Closes a connection that is no longer needed. The owner hears nothing more. */
    void release() {
        hints.close();
        if (!lost && wire != null) {
            wire.close();
        }
        lost = true;
    }

    /** Gives the connection up. The owner hears of it at once. */
    void drop(String cause) {
        if (lost) {
            return;
        }
        lost = true;
        hints.close();
        if (wire != null) {
            wire.abort();
        }
        owner.onLost(cause);
    }

    @Override
    public void onReceive(long bytes, int length) {
        if (lost) {
            return;
        }
        try {
            if (input.size() == 0) {
                int consumed = parse(bytes, length);
                input.append(bytes + consumed, length - consumed);
            } else {
                input.append(bytes, length);
                int consumed = parse(input.address(), input.size());
                if (consumed == input.size()) {
                    input.reset(KEPT_BUFFER_BYTES);
                } else if (consumed > 0) {
                    input.discard(consumed);
                }
            }
        } catch (RamjetException e) {
            drop("the node at " + address + " sent a " + e.getMessage());
        }
        onWritable();
    }

    @Override
    public void onWritable() {
        if (!lost) {
            owner.onProgress();
        }
    }

    @Override
    public void onEndOfInput() {
        drop(
                greeted
                        ? "the connection to " + address + " was lost"
                        : "the server at " + address
                                + " closed the connection without a greeting; check that it is a node's native port");
    }

    @Override
    public void onClose() {
        onEndOfInput();
        input.close();
        output.close();
    }

    private void greet(Connection opened) {
        if (lost) {
            opened.abort();
            return;
        }
        hints.open(opened);
        Greeting.write(output.reserve(Greeting.BYTES));
        output.advance(Greeting.BYTES);
        flush();
    }

    private String noNode(String reason) {
        return "no node answers at " + address + " (" + reason
                + "); start one with 'ramjet serve', or check the address";
    }

    private static String reason(RamjetException failure) {
        Throwable wrapper = Objects.requireNonNullElse(failure.getCause(), failure);
        Throwable cause = Objects.requireNonNullElse(wrapper.getCause(), wrapper);
        if (cause instanceof UnknownHostException) {
            return "unknown host";
        }
        // Transports wrap the system's words in their own, which say nothing more to a user.
        String message = String.valueOf(cause.getMessage()).toLowerCase(Locale.ROOT);
        return Stream.of("connection refused", "timed out", "network is unreachable", "no route to host")
                .filter(message::contains)
                .findFirst()
                .orElseGet(() ->
                        wrapper instanceof ConnectException ? String.valueOf(wrapper.getMessage()) : cause.toString());
    }

    private int parse(long start, int length) {
        int consumed = greeted ? 0 : parseGreeting(start, length);
        while (consumed >= 0 && !lost && length - consumed >= Frame.HEADER_BYTES) {
            long frame = start + consumed;
            long bodyLength = Frame.bodyLength(frame);
            if (bodyLength > Frame.MAX_BODY_BYTES) {
                throw BodyReader.malformed("it claims " + bodyLength + " bytes");
            }
            if (Frame.HEADER_BYTES + bodyLength > length - consumed) {
                break;
            }
            body.reset(frame + Frame.HEADER_BYTES, bodyLength);
            if (Frame.frameId(frame) == Frame.FAREWELL || !greeted) {
                drop("the node at " + address + " closed the connection: "
                        + ErrorLayout.read(body).getMessage());
            } else {
                owner.onReply(Frame.type(frame), Frame.frameId(frame), body);
            }
            consumed += Frame.HEADER_BYTES + (int) bodyLength;
        }
        return Math.max(consumed, 0);
    }

    /** Returns where the frames start, or -1 if they do not yet. A node may bid farewell in place of a greeting. */
    private int parseGreeting(long start, int length) {
        int version = Greeting.version(start, length);
        if (version == Greeting.VERSION) {
            greeted = true;
            owner.onGreeted();
            return Greeting.BYTES;
        }
        if (version == Greeting.INCOMPLETE || length < Integer.BYTES) {
            return -1;
        }
        if (version != Greeting.FOREIGN) {
            drop("the node at " + address + " speaks version " + version + " of the native protocol, and this client"
                    + " version " + Greeting.VERSION + "; upgrade the client");
        } else if (Frame.bodyLength(start) <= ErrorLayout.MAX_BYTES) {
            return 0;
        } else if (Memory.getByte(start) == '-') {
            drop(address + " is a Redis port; use the node's native port, by default the Redis port plus 1000");
        } else {
            drop("the server at " + address + " is not a Ramjet node; use a node's native port, by default 7379");
        }
        return -1;
    }
}
