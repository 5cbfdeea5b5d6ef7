package io.ramjet.transport.tcp;

import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.ChannelOption;
import io.netty.channel.socket.SocketChannel;
import io.ramjet.spi.transport.Listener;
import io.ramjet.spi.transport.Locator;
import java.io.IOException;
import java.net.BindException;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A listening socket. */
final class TcpListener implements Listener {
    private static final Logger LOG = LoggerFactory.getLogger(TcpListener.class);
    private static final int BACKLOG = 4096;
    // The kernel tears down a killed process's ring in the background, and its listening socket stays bound till then.
    private static final long BIND_PATIENCE_NS = TimeUnit.SECONDS.toNanos(1);
    private static final long BIND_RETRY_NS = TimeUnit.MILLISECONDS.toNanos(20);
    private static final long ACCEPT_PAUSE_NS = TimeUnit.SECONDS.toNanos(1);

    private final Channel channel;
    private final Locator locator;

    private TcpListener(Channel channel, Locator locator) {
        this.channel = channel;
        this.locator = locator;
    }

    /** Binds a socket from the supplier, which has registered it with the loop. */
    static TcpListener bind(Locator locator, TcpLoop loop, Supplier<Channel> sockets, Consumer<SocketChannel> accept)
            throws IOException {
        InetSocketAddress address;
        try {
            address = TcpTransport.resolve(locator);
        } catch (UnknownHostException e) {
            throw cannotListen(locator, e);
        }
        long deadlineNs = System.nanoTime() + BIND_PATIENCE_NS;
        while (true) {
            Channel channel = sockets.get();
            channel.config().setOption(ChannelOption.SO_REUSEADDR, true);
            channel.config().setOption(ChannelOption.SO_BACKLOG, BACKLOG);
            channel.config().setAllocator(TcpConnection.ALLOCATOR);
            channel.pipeline().addLast(new Acceptor(loop, accept));
            ChannelFuture binding = channel.bind(address).awaitUninterruptibly();
            if (binding.isSuccess()) {
                int port = ((InetSocketAddress) channel.localAddress()).getPort();
                return new TcpListener(channel, new Locator(TcpProvider.NAME, locator.host(), port));
            }
            channel.close().awaitUninterruptibly();
            if (!isInUse(binding.cause()) || System.nanoTime() - deadlineNs >= 0) {
                throw cannotListen(locator, binding.cause());
            }
            LockSupport.parkNanos(BIND_RETRY_NS);
        }
    }

    @Override
    public Locator locator() {
        return locator;
    }

    @Override
    public void close() {
        if (channel.isOpen()) {
            channel.close().awaitUninterruptibly();
        }
    }

    // Linux numbers EADDRINUSE 98; the JDK gives only the words.
    private static boolean isInUse(Throwable cause) {
        String message = String.valueOf(cause.getMessage());
        return message.contains("(-98)") || message.contains("in use");
    }

    private static BindException cannotListen(Locator locator, Throwable cause) {
        BindException failure =
                new BindException("cannot listen on " + locator.address() + ": " + Failures.describe(cause));
        failure.initCause(cause);
        return failure;
    }

    private static final class Acceptor extends ChannelInboundHandlerAdapter {
        private final TcpLoop loop;
        private final Consumer<SocketChannel> accept;

        Acceptor(TcpLoop loop, Consumer<SocketChannel> accept) {
            this.loop = loop;
            this.accept = accept;
        }

        @Override
        public void channelRead(ChannelHandlerContext context, Object child) {
            accept.accept((SocketChannel) child);
        }

        // Typically the process is out of descriptors. Accepting again at once would spin.
        @Override
        public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
            Channel listening = context.channel();
            if (listening.config().isAutoRead()) {
                LOG.warn("Taking no connections for a second: {}", Failures.describe(cause));
                listening.config().setAutoRead(false);
                loop.schedule(() -> listening.config().setAutoRead(true), ACCEPT_PAUSE_NS);
            }
        }
    }
}
