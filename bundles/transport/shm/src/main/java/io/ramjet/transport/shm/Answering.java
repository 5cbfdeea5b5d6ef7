package io.ramjet.transport.shm;

import io.ramjet.spi.transport.Connection;
import io.ramjet.spi.transport.Locator;
import io.ramjet.spi.transport.Receiver;
import io.ramjet.transport.shm.Counters.Count;
import io.ramjet.transport.shm.UnixSocket.Parcel;
import java.io.IOException;
import java.time.Duration;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The listener's side of a handshake. It holds its seat from the start, so the limit bounds silent callers too. */
final class Answering extends Handshake {
    private static final Logger LOG = LoggerFactory.getLogger(Answering.class);
    private static final Duration TIMEOUT = Duration.ofSeconds(5);

    private final Locator local;
    private final Function<Connection, Receiver> acceptor;

    Answering(Lane lane, Commons commons, UnixSocket socket, Locator local, Function<Connection, Receiver> acceptor) {
        super(lane, commons, socket);
        this.local = local;
        this.acceptor = acceptor;
    }

    /** It runs on the lane's loop. */
    void start() {
        try {
            if (!socket.peer().isOwnUser()) {
                commons.counters().increment(Count.DROPPED_OTHER_USERS);
                throw new IOException("the caller is another user");
            }
            if (!takeSeat()) {
                throw refuse(Greeting.OVER_LIMIT);
            }
            await(TIMEOUT);
        } catch (IOException e) {
            fail(e);
        }
    }

    @Override
    protected void onGreeting(@Nullable Greeting greeting, Parcel parcel) throws IOException {
        if (greeting == null || greeting.version() != Greeting.VERSION) {
            commons.counters().increment(Count.DROPPED_GREETINGS);
            throw refuse(Greeting.OTHER_VERSION);
        }
        SealedFile file = parcel.file();
        if (file == null || !Rings.fits(file) || !map(file).hasHeader()) {
            commons.counters().increment(Count.DROPPED_BAD_FILES);
            throw refuse(Greeting.BAD_FILE);
        }
        socket.send(Greeting.of(Greeting.WELCOME).toBytes(), null);
        Locator remote = new Locator(ShmProvider.NAME, Places.LOOPBACK, greeting.value());
        ShmConnection connection =
                establish(new ShmConnection.Ends(local, remote, socket.peer().process()));
        try {
            connection.start(acceptor);
        } catch (RuntimeException | Error e) {
            LOG.error("Closing a new connection after an internal error", e);
        }
    }

    @Override
    protected void onTimeout() {
        commons.counters().increment(Count.DROPPED_GREETINGS);
    }

    @Override
    protected void onFailure(IOException cause) {
        LOG.debug("Dropping a new connection to {}: {}", local, cause.getMessage());
    }

    private Rings map(SealedFile file) throws IOException {
        try {
            return hold(Rings.ofListener(file, lane.checksum()));
        } catch (IOException e) {
            commons.counters().increment(Count.DROPPED_NO_MEMORY);
            throw refuse(Greeting.NO_MEMORY);
        }
    }

    private IOException refuse(int verdict) throws IOException {
        socket.send(Greeting.of(verdict).toBytes(), null);
        return new IOException("it was refused with the code " + verdict);
    }
}
