package io.ramjet.transport.shm;

import io.ramjet.poll.Sentry;
import io.ramjet.spi.transport.Listener;
import io.ramjet.spi.transport.Locator;
import java.io.IOException;
import java.net.InetAddress;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A listening socket, which a lane watches. */
final class ShmListener implements Listener, Lane.Tenant {
    private static final Logger LOG = LoggerFactory.getLogger(ShmListener.class);
    private static final int ACCEPTS_PER_TURN = 16;
    private static final int PORT_DRAWS = 64;
    private static final long ACCEPT_PAUSE_NS = TimeUnit.SECONDS.toNanos(1);

    private final Lane lane;
    private final UnixSocket socket;
    private final Locator locator;
    private Sentry.@Nullable Watch watch;
    private boolean closed;

    private ShmListener(Lane lane, UnixSocket socket, Locator locator) {
        this.lane = lane;
        this.socket = socket;
        this.locator = locator;
    }

    /** Takes the name. Port 0 stands for any that is free. */
    static ShmListener bind(Lane lane, Locator locator, InetAddress address) throws IOException {
        for (int draw = 0; draw < (locator.port() == 0 ? PORT_DRAWS : 1); draw++) {
            int port = locator.port() == 0 ? ThreadLocalRandom.current().nextInt(1 << 15, 1 << 16) : locator.port();
            UnixSocket socket = UnixSocket.listen(Places.name(address, port));
            if (socket != null) {
                return new ShmListener(lane, socket, new Locator(ShmProvider.NAME, locator.host(), port));
            }
        }
        throw new IOException("the address is in use");
    }

    /** Starts to take connections, which the consumer gets on the lane's loop. Any thread may call it. */
    void start(Consumer<UnixSocket> accepted) throws IOException {
        @Nullable IOException[] failure = {null};
        lane.call(() -> {
            try {
                watch = lane.admit(this, socket, () -> accept(accepted));
            } catch (IOException e) {
                failure[0] = e;
                end();
            }
        });
        IOException cause = failure[0];
        if (cause != null) {
            throw cause;
        }
    }

    @Override
    public Locator locator() {
        return locator;
    }

    @Override
    public void close() {
        lane.call(this::end);
    }

    @Override
    public void end() {
        if (closed) {
            return;
        }
        closed = true;
        lane.dismiss(this);
        if (watch != null) {
            watch.close();
        }
        socket.close();
    }

    private void accept(Consumer<UnixSocket> accepted) {
        try {
            for (int i = 0; i < ACCEPTS_PER_TURN; i++) {
                UnixSocket caller = socket.accept();
                if (caller == null) {
                    break;
                }
                accepted.accept(caller);
            }
            watchAgain();
        } catch (IOException e) {
            // Typically the process is out of descriptors. Accepting again at once would spin.
            LOG.warn("Taking no connections on {} for a second: {}", locator, e.getMessage());
            lane.loop().schedule(this::watchAgain, ACCEPT_PAUSE_NS);
        }
    }

    private void watchAgain() {
        if (watch != null) {
            watch.arm();
        }
    }
}
