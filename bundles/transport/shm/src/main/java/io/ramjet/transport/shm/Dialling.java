package io.ramjet.transport.shm;

import io.ramjet.spi.transport.Connection;
import io.ramjet.spi.transport.Locator;
import io.ramjet.spi.transport.Receiver;
import io.ramjet.transport.shm.Counters.Count;
import io.ramjet.transport.shm.UnixSocket.Credentials;
import io.ramjet.transport.shm.UnixSocket.Parcel;
import java.io.IOException;
import java.net.ConnectException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The caller's side of a handshake. It makes the file, so a connection's memory is charged to who asked for it. */
final class Dialling extends Handshake {
    private final Request request;
    // Nothing is bound to it: it tells callers apart in a listener's log.
    private final int port = ThreadLocalRandom.current().nextInt(1, 1 << 16);

    /** A call of {@code connect}. */
    record Request(
            Locator locator,
            Duration timeout,
            Function<Connection, Receiver> factory,
            CompletableFuture<Connection> result) {
        void fail(Exception cause) {
            ConnectException failure = new ConnectException("cannot connect to " + locator + ": " + cause.getMessage());
            failure.initCause(cause);
            result.completeExceptionally(failure);
        }
    }

    private Dialling(Lane lane, Commons commons, UnixSocket socket, Request request) {
        super(lane, commons, socket);
        this.request = request;
    }

    /** Calls the first of the names that has a listener. It runs on the lane's loop. */
    static void start(Lane lane, Commons commons, List<String> names, Request request) {
        try {
            for (String name : names) {
                UnixSocket socket = UnixSocket.connect(name);
                if (socket != null) {
                    new Dialling(lane, commons, socket, request).greet();
                    return;
                }
            }
            throw new IOException("nothing on this machine listens there");
        } catch (IOException e) {
            request.fail(e);
        }
    }

    @Override
    protected void onGreeting(@Nullable Greeting greeting, Parcel parcel) throws IOException {
        if (parcel.bytes().byteSize() == 0) {
            throw new IOException("the listener closed the connection");
        }
        if (greeting == null) {
            commons.counters().increment(Count.DROPPED_GREETINGS);
            throw new IOException("what listens there is not Ramjet");
        }
        String refusal = greeting.refusal();
        if (refusal != null) {
            throw new IOException(refusal);
        }
        Locator local = new Locator(ShmProvider.NAME, Places.LOOPBACK, port);
        ShmConnection connection = establish(
                new ShmConnection.Ends(local, request.locator(), socket.peer().process()));
        try {
            connection.start(request.factory());
            // If the caller has cancelled, nobody else will close the connection.
            if (!request.result().complete(connection)) {
                connection.abort();
            }
        } catch (RuntimeException | Error e) {
            request.result().completeExceptionally(e);
        }
    }

    @Override
    protected void onFailure(IOException cause) {
        request.fail(cause);
    }

    private void greet() {
        try {
            Credentials listener = socket.peer();
            if (!listener.isOwnUser()) {
                commons.counters().increment(Count.DROPPED_OTHER_USERS);
                throw new IOException("it belongs to user " + Integer.toUnsignedString(listener.user())
                        + ", and this process to user " + Integer.toUnsignedString(Credentials.ownUser())
                        + "; run both as one user, or use tcp");
            }
            if (!takeSeat()) {
                throw new IOException("this process has as many connections as shm.connections.max allows");
            }
            try (SealedFile file = makeRings()) {
                socket.send(Greeting.of(port).toBytes(), file);
            }
            await(request.timeout());
        } catch (IOException e) {
            fail(e);
        }
    }

    private SealedFile makeRings() throws IOException {
        SealedFile file = null;
        try {
            file = Rings.newFile();
            hold(Rings.ofCaller(file, lane.checksum()));
            return file;
        } catch (IOException e) {
            if (file != null) {
                file.close();
            }
            commons.counters().increment(Count.DROPPED_NO_MEMORY);
            throw new IOException(
                    "no room for " + (Rings.FILE_BYTES >> 10) + " KiB of rings (" + e.getMessage()
                            + "); free some memory, raise ulimit -n or -f, or use tcp",
                    e);
        }
    }
}
