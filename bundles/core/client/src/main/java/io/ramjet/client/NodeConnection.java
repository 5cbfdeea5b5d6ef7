package io.ramjet.client;

import io.ramjet.api.ErrorCode;
import io.ramjet.api.RamjetException;
import io.ramjet.memory.Memory;
import io.ramjet.memory.NativeBuffer;
import io.ramjet.rpc.BodyReader;
import io.ramjet.rpc.ErrorLayout;
import io.ramjet.rpc.Frame;
import io.ramjet.rpc.Greeting;
import io.ramjet.spi.transport.Connection;
import io.ramjet.spi.transport.Locator;
import io.ramjet.spi.transport.Loop;
import io.ramjet.spi.transport.Receiver;
import java.util.concurrent.CompletableFuture;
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
        /** A whole reply, which holds during the call. */
        void onReply(int type, long callId, BodyReader body);

        /** Bytes have come, and all whole replies among them have been delivered. */
        void onReceived();

        void onWritable();

        /** The last call. */
        void onLost(String cause);
    }

    private final Connection wire;
    private final String address;
    private final CompletableFuture<NodeConnection> greeted;
    private final NativeBuffer input = new NativeBuffer();
    private final NativeBuffer output = new NativeBuffer();
    private final BodyReader body = new BodyReader();
    private @Nullable Owner owner;
    private @Nullable String loss;

    private NodeConnection(Connection wire, Locator locator, CompletableFuture<NodeConnection> greeted) {
        this.wire = wire;
        this.address = locator.address();
        this.greeted = greeted;
    }

    /** Sends the greeting. The future completes with the node's, or fails by the deadline. */
    static NodeConnection greet(
            Connection wire, Locator locator, long deadlineNs, CompletableFuture<NodeConnection> greeted) {
        NodeConnection connection = new NodeConnection(wire, locator, greeted);
        wire.loop().execute(connection::sendGreeting);
        wire.loop().schedule(connection::expireGreeting, Math.max(0, deadlineNs - System.nanoTime()));
        return connection;
    }

    Loop loop() {
        return wire.loop();
    }

    void own(Owner newOwner) {
        owner = newOwner;
    }

    /** Why the connection is gone, or null while it is open. */
    @Nullable
    String loss() {
        return loss;
    }

    boolean isWritable() {
        return loss == null && wire.isWritable();
    }

    /** Adds a request to those that the next {@link #flush} sends. */
    void write(byte[] frame, long callId, @Nullable Long tableId) {
        output.append(frame);
        long copy = output.address() + output.size() - frame.length;
        Frame.callId(copy, callId);
        if (tableId != null) {
            Frame.tableId(copy, tableId);
        }
        if (output.size() >= SEND_BYTES) {
            flush();
        }
    }

    void flush() {
        if (output.size() > 0 && loss == null) {
            wire.send(output.address(), output.size());
        }
        output.reset(KEPT_BUFFER_BYTES);
    }

    /** Gives the connection up. The owner hears of it at once. */
    void drop(String cause) {
        if (loss != null) {
            return;
        }
        loss = cause;
        wire.abort();
        greeted.completeExceptionally(new RamjetException(ErrorCode.UNAVAILABLE, cause));
        if (owner != null) {
            owner.onLost(cause);
        }
    }

    @Override
    public void onReceive(long bytes, int length) {
        if (loss != null) {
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
        if (owner != null && loss == null) {
            owner.onReceived();
        }
    }

    @Override
    public void onWritable() {
        if (owner != null && loss == null) {
            owner.onWritable();
        }
    }

    @Override
    public void onEndOfInput() {
        drop(
                greeted.isDone()
                        ? "the connection to " + address + " was lost"
                        : "the server at " + address + " closed the connection without a greeting; check that it is a"
                                + " node's native port");
    }

    @Override
    public void onClose() {
        onEndOfInput();
        input.close();
        output.close();
    }

    private void sendGreeting() {
        if (loss == null) {
            Greeting.write(output.reserve(Greeting.BYTES));
            output.advance(Greeting.BYTES);
            flush();
        }
    }

    private void expireGreeting() {
        if (!greeted.isDone()) {
            drop("the server at " + address + " did not answer the greeting in time; check that it is a node's native"
                    + " port, and that the node is running");
        }
    }

    private int parse(long start, int length) {
        int consumed = greeted.isDone() ? 0 : parseGreeting(start, length);
        while (consumed >= 0 && loss == null && length - consumed >= Frame.HEADER_BYTES) {
            long frame = start + consumed;
            long bodyLength = Frame.bodyLength(frame);
            if (bodyLength > Frame.MAX_BODY_BYTES) {
                throw BodyReader.malformed("it claims " + bodyLength + " bytes");
            }
            if (Frame.HEADER_BYTES + bodyLength > length - consumed) {
                break;
            }
            body.reset(frame + Frame.HEADER_BYTES, bodyLength);
            if (Frame.callId(frame) == Frame.FAREWELL || owner == null) {
                drop("the node at " + address + " closed the connection: "
                        + ErrorLayout.read(body).getMessage());
            } else {
                owner.onReply(Frame.type(frame), Frame.callId(frame), body);
            }
            consumed += Frame.HEADER_BYTES + (int) bodyLength;
        }
        return Math.max(consumed, 0);
    }

    /** Returns where the frames start, or -1 if they do not yet. A node may bid farewell in place of a greeting. */
    private int parseGreeting(long start, int length) {
        int version = Greeting.version(start, length);
        if (version == Greeting.VERSION) {
            greeted.complete(this);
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
