package io.ramjet.transport.tcp;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;
import io.netty.buffer.UnpooledByteBufAllocator;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelFutureListener;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.socket.ChannelInputShutdownEvent;
import io.netty.channel.socket.SocketChannel;
import io.netty.util.NetUtil;
import io.ramjet.memory.Memory;
import io.ramjet.spi.transport.Connection;
import io.ramjet.spi.transport.Locator;
import io.ramjet.spi.transport.Loop;
import io.ramjet.spi.transport.Receiver;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.concurrent.ScheduledFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A connected channel's only handler. It is writable exactly while the kernel has taken all that was sent. */
final class TcpConnection extends ChannelInboundHandlerAdapter implements Connection {
    /** For bytes that the kernel has no room for. It keeps no pool, and tracks no leaks. */
    static final ByteBufAllocator ALLOCATOR = new UnpooledByteBufAllocator(true, true);

    private static final Logger LOG = LoggerFactory.getLogger(TcpConnection.class);
    private static final int CHUNK_BYTES = 256 << 10;
    private static final int DRAIN_TIMEOUT_SECONDS = 30;
    private static final int LINGER_SECONDS = 5;

    private final SocketChannel channel;
    private final TcpLoop loop;
    private final Locator local;
    private final Locator remote;
    private final DirectSender sender;
    private final ChannelFutureListener onWritten = this::written;
    private final Runnable onDrained = this::drained;
    private @Nullable Receiver receiver;
    private @Nullable ScheduledFuture<?> deadline;
    private State state = State.OPEN;
    private int queuedChunks;
    private boolean inputEnded;
    private boolean lingers;

    private TcpConnection(SocketChannel channel, TcpLoop loop) {
        this.channel = channel;
        this.loop = loop;
        local = locator(channel.localAddress());
        remote = locator(channel.remoteAddress());
        sender = new DirectSender(channel);
    }

    /** Joins a connected channel to a new receiver and starts delivery. It runs on the channel's loop. */
    static TcpConnection open(SocketChannel channel, TcpLoop loop, Function<Connection, Receiver> factory) {
        TcpConnection connection = new TcpConnection(channel, loop);
        channel.pipeline().addLast(connection);
        channel.config().setAutoRead(true);
        connection.receiver = factory.apply(connection);
        return connection;
    }

    /** An address that the system no longer knows, as after a reset, becomes port 0 of no host. */
    static Locator locator(@Nullable InetSocketAddress address) {
        return address == null
                ? new Locator(TcpProvider.NAME, "0.0.0.0", 0)
                : new Locator(TcpProvider.NAME, NetUtil.toAddressString(address.getAddress()), address.getPort());
    }

    @Override
    public Loop loop() {
        return loop;
    }

    @Override
    public Locator local() {
        return local;
    }

    @Override
    public Locator remote() {
        return remote;
    }

    @Override
    public void send(long address, int length) {
        if (state != State.OPEN || length == 0 || !channel.isOpen()) {
            return;
        }
        int sent = queuedChunks == 0 ? sender.send(address, length) : 0;
        if (sent < length) {
            queue(address + sent, length - sent);
        }
    }

    @Override
    public boolean isWritable() {
        return queuedChunks == 0;
    }

    @Override
    public void setReceiving(boolean receiving) {
        if (state == State.OPEN) {
            channel.config().setAutoRead(receiving);
        }
    }

    @Override
    public void close() {
        if (state != State.OPEN) {
            return;
        }
        // Input is read and dropped from here on, since a peer that is blocked writing would never read.
        setReceiving(true);
        state = State.DRAINING;
        if (queuedChunks == 0) {
            linger();
        } else {
            abortAfter(DRAIN_TIMEOUT_SECONDS);
        }
    }

    @Override
    public void abort() {
        if (state != State.CLOSED) {
            state = State.CLOSED;
            var _ = channel.close();
        }
    }

    @Override
    public void channelRead(ChannelHandlerContext context, Object message) {
        ByteBuf buffer = (ByteBuf) message;
        try {
            if (state == State.OPEN && receiver != null) {
                receiver.onReceive(buffer.memoryAddress() + buffer.readerIndex(), buffer.readableBytes());
            }
        } finally {
            buffer.release();
        }
        // Netty's io_uring channel forgets that delivery was resumed if bytes come before the stop has taken effect.
        if (channel.config().isAutoRead()) {
            context.read();
        }
    }

    @Override
    public void userEventTriggered(ChannelHandlerContext context, Object event) {
        if (event instanceof ChannelInputShutdownEvent) {
            // Netty may report it from inside a call that the receiver made.
            loop.execute(this::endOfInput);
        }
    }

    @Override
    public void channelInactive(ChannelHandlerContext context) {
        state = State.CLOSED;
        cancelDeadline();
        if (lingers) {
            lingers = false;
            loop.stopLingering();
        }
        Receiver last = receiver;
        receiver = null;
        if (last != null) {
            last.onClose();
        }
    }

    @Override
    public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
        if (cause instanceof IOException) {
            LOG.debug("The connection with {} broke: {}", remote.address(), Failures.describe(cause));
        } else {
            LOG.error("Closing the connection with {} after an internal error", remote.address(), cause);
        }
        abort();
    }

    private void queue(long address, int length) {
        for (long done = 0; done < length; done += CHUNK_BYTES) {
            int bytes = (int) Math.min(CHUNK_BYTES, length - done);
            ByteBuf chunk = ALLOCATOR.directBuffer(bytes, bytes).writeBytes(Memory.asBuffer(address + done, bytes));
            queuedChunks++;
            var _ = channel.write(chunk).addListener(onWritten);
        }
        channel.flush();
    }

    private void written(ChannelFuture write) {
        if (!write.isSuccess()) {
            // The chunk stays counted, so that a broken connection never looks writable.
            abort();
        } else if (--queuedChunks == 0) {
            loop.execute(onDrained);
        }
    }

    private void drained() {
        if (queuedChunks > 0) {
            return;
        }
        if (state == State.DRAINING) {
            linger();
        } else if (state == State.OPEN) {
            tell(Receiver::onWritable);
        }
    }

    private void endOfInput() {
        if (inputEnded) {
            return;
        }
        inputEnded = true;
        if (state == State.LINGERING) {
            abort();
        } else if (state == State.OPEN) {
            tell(Receiver::onEndOfInput);
        }
    }

    private void tell(Consumer<Receiver> event) {
        try {
            if (receiver != null) {
                event.accept(receiver);
            }
        } catch (RuntimeException | Error e) {
            channel.pipeline().fireExceptionCaught(e);
        }
    }

    // Closing a socket with unread input resets it, and a reset destroys replies that the peer has yet to read.
    private void linger() {
        if (inputEnded || !loop.startLingering()) {
            abort();
            return;
        }
        lingers = true;
        state = State.LINGERING;
        abortAfter(LINGER_SECONDS);
        var _ = channel.shutdownOutput().addListener(shutdown -> {
            if (!shutdown.isSuccess()) {
                abort();
            }
        });
    }

    private void abortAfter(int seconds) {
        cancelDeadline();
        deadline = loop.events().schedule(this::abort, seconds, TimeUnit.SECONDS);
    }

    private void cancelDeadline() {
        if (deadline != null) {
            deadline.cancel(false);
            deadline = null;
        }
    }

    private enum State {
        OPEN,
        /** Closed by its user, with bytes that the kernel has not taken. */
        DRAINING,
        /** Its output is shut, and it waits for the peer to do the same. */
        LINGERING,
        CLOSED
    }
}
