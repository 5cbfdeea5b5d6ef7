package io.ramjet.transport.tcp;

import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.EventLoop;
import io.netty.channel.socket.SocketChannel;
import io.ramjet.spi.transport.Connection;
import io.ramjet.spi.transport.Listener;
import io.ramjet.spi.transport.Locator;
import io.ramjet.spi.transport.Loop;
import io.ramjet.spi.transport.Receiver;
import io.ramjet.spi.transport.Transport;
import java.io.IOException;
import java.net.ConnectException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The loops, and the channels that they serve. Connections go to the loops in turn. */
final class TcpTransport implements Transport {
    private static final Logger LOG = LoggerFactory.getLogger(TcpTransport.class);
    private static final String CLOSED = "the transport is closed";
    private static final int CLOSE_TIMEOUT_SECONDS = 5;
    // Closed connections that wait for their peer hold descriptors that no limit on connections counts.
    private static final int MAX_LINGERING = 256;

    private final Mechanism mechanism;
    private final List<TcpLoop> loops = new ArrayList<>();
    private final Set<Channel> channels = ConcurrentHashMap.newKeySet();
    private final AtomicInteger turn = new AtomicInteger();
    private final AtomicBoolean closed = new AtomicBoolean();

    TcpTransport(Mechanism mechanism, int loopCount, long pollNs) {
        this.mechanism = mechanism;
        try {
            for (int i = 0; i < loopCount; i++) {
                loops.add(new TcpLoop(mechanism, pollNs, Math.ceilDiv(MAX_LINGERING, loopCount)));
            }
        } catch (RuntimeException | LinkageError e) {
            loops.forEach(TcpLoop::stop);
            throw e;
        }
    }

    @Override
    public String mechanism() {
        return mechanism.label();
    }

    @Override
    public Loop loop() {
        return loops.getFirst();
    }

    @Override
    public List<Loop> loops() {
        return List.copyOf(loops);
    }

    @Override
    public Listener listen(Locator locator, Function<Connection, Receiver> acceptor) throws IOException {
        if (closed.get()) {
            throw new IOException("cannot listen on " + locator.address() + ": the transport is closed");
        }
        TcpLoop loop = loops.getFirst();
        return TcpListener.bind(
                locator,
                loop,
                () -> register(mechanism.newServerChannel(), loop.events())
                        .syncUninterruptibly()
                        .channel(),
                channel -> accept(channel, acceptor));
    }

    @Override
    public CompletableFuture<Connection> connect(
            Locator locator, Duration timeout, Function<Connection, Receiver> factory) {
        CompletableFuture<Connection> result = new CompletableFuture<>();
        try {
            InetSocketAddress address = resolve(locator);
            TcpLoop loop = nextLoop();
            // Begun on the loop, a connect cannot be overtaken by that loop's end and left without an answer.
            loop.events().execute(() -> dial(locator, address, timeout, loop, factory, result));
        } catch (RejectedExecutionException e) {
            result.completeExceptionally(cannotConnect(locator, new IOException(CLOSED)));
        } catch (IOException | RuntimeException e) {
            result.completeExceptionally(cannotConnect(locator, e));
        }
        return result;
    }

    private void dial(
            Locator locator,
            InetSocketAddress address,
            Duration timeout,
            TcpLoop loop,
            Function<Connection, Receiver> factory,
            CompletableFuture<Connection> result) {
        try {
            if (closed.get()) {
                throw new IOException(CLOSED);
            }
            SocketChannel channel = (SocketChannel) mechanism.newChannel();
            channel.config().setConnectTimeoutMillis(Math.clamp(timeout.toMillis(), 1, Integer.MAX_VALUE));
            var _ = register(channel, loop).addListener(registration -> {
                if (registration.isSuccess()) {
                    var _ = channel.connect(address).addListener(attempt -> {
                        if (attempt.isSuccess()) {
                            connected(channel, loop, factory, result);
                        } else {
                            var _ = channel.close();
                            result.completeExceptionally(cannotConnect(locator, attempt.cause()));
                        }
                    });
                } else {
                    result.completeExceptionally(cannotConnect(locator, registration.cause()));
                }
            });
        } catch (IOException | RuntimeException e) {
            result.completeExceptionally(cannotConnect(locator, e));
        }
    }

    @Override
    public void close() {
        if (closed.getAndSet(true)) {
            return;
        }
        long deadlineNs = System.nanoTime() + TimeUnit.SECONDS.toNanos(CLOSE_TIMEOUT_SECONDS);
        // A loop may be in a dial that found the transport open. Its channel must be among those that are closed here.
        for (TcpLoop loop : loops) {
            loop.events().submit(() -> {}).awaitUninterruptibly(deadlineNs - System.nanoTime(), TimeUnit.NANOSECONDS);
        }
        List<Channel> open = List.copyOf(channels);
        for (Channel channel : open) {
            // One that is still on its way to a loop is closed when that loop stops.
            if (channel.isRegistered()) {
                var _ = channel.close();
            }
        }
        for (Channel channel : open) {
            if (channel.isRegistered()) {
                channel.closeFuture().awaitUninterruptibly(deadlineNs - System.nanoTime(), TimeUnit.NANOSECONDS);
            }
        }
        loops.forEach(TcpLoop::stop);
    }

    static InetSocketAddress resolve(Locator locator) throws UnknownHostException {
        return new InetSocketAddress(InetAddress.getByName(locator.host()), locator.port());
    }

    private void accept(SocketChannel channel, Function<Connection, Receiver> acceptor) {
        TcpLoop loop = nextLoop();
        try {
            var _ = register(channel, loop).addListener(registration -> {
                if (registration.isSuccess()) {
                    accepted(channel, loop, acceptor);
                }
            });
        } catch (RuntimeException e) {
            // Options cannot be set on a socket that the peer has already reset.
            LOG.debug("Dropping a new connection: {}", Failures.describe(e));
        }
    }

    private void accepted(SocketChannel channel, TcpLoop loop, Function<Connection, Receiver> acceptor) {
        try {
            if (channel.isActive() && !closed.get()) {
                TcpConnection.open(channel, loop, acceptor);
                return;
            }
        } catch (RuntimeException | Error e) {
            LOG.error("Closing a new connection after an internal error", e);
        }
        var _ = channel.close();
    }

    private static void connected(
            SocketChannel channel,
            TcpLoop loop,
            Function<Connection, Receiver> factory,
            CompletableFuture<Connection> result) {
        try {
            // If the caller has cancelled, nobody else will close the connection.
            if (result.complete(TcpConnection.open(channel, loop, factory))) {
                return;
            }
        } catch (RuntimeException | Error e) {
            result.completeExceptionally(e);
        }
        var _ = channel.close();
    }

    private ChannelFuture register(SocketChannel channel, TcpLoop loop) {
        try {
            channel.config()
                    .setAutoRead(false)
                    .setAllowHalfClosure(true)
                    .setTcpNoDelay(true)
                    .setKeepAlive(true)
                    .setAllocator(TcpConnection.ALLOCATOR)
                    .setRecvByteBufAllocator(loop.buffers().forChannel());
            mechanism.configure(channel);
        } catch (RuntimeException e) {
            channel.unsafe().closeForcibly();
            throw e;
        }
        return register(channel, loop.events());
    }

    private ChannelFuture register(Channel channel, EventLoop events) {
        channels.add(channel);
        ChannelFuture registration = events.register(channel);
        var _ = channel.closeFuture().addListener(_ -> channels.remove(channel));
        return registration;
    }

    private TcpLoop nextLoop() {
        return loops.get(Math.floorMod(turn.getAndIncrement(), loops.size()));
    }

    private static ConnectException cannotConnect(Locator locator, Throwable cause) {
        ConnectException failure =
                new ConnectException("cannot connect to " + locator.address() + ": " + Failures.describe(cause));
        failure.initCause(cause);
        return failure;
    }
}
