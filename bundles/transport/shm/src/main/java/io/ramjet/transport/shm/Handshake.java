package io.ramjet.transport.shm;

import io.ramjet.poll.Sentry;
import io.ramjet.transport.shm.UnixSocket.Parcel;
import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** The wait for the other side's greeting on a new socket. It holds what a connection will need, or else frees it. */
abstract class Handshake implements Lane.Tenant {
    protected final Lane lane;
    protected final Commons commons;
    protected final UnixSocket socket;

    private Sentry.@Nullable Watch watch;
    private @Nullable Rings rings;
    private boolean seated;
    private boolean over;

    Handshake(Lane lane, Commons commons, UnixSocket socket) {
        this.lane = lane;
        this.commons = commons;
        this.socket = socket;
    }

    /** Ends in {@link #establish}, or throws. The greeting is null if the peer sent something else, or has gone. */
    protected abstract void onGreeting(@Nullable Greeting greeting, Parcel parcel) throws IOException;

    protected abstract void onFailure(IOException cause);

    protected void onTimeout() {}

    protected final void await(Duration timeout) throws IOException {
        watch = lane.admit(this, socket, this::onReadable);
        long timeoutNs = TimeUnit.NANOSECONDS.convert(timeout);
        lane.loop().schedule(() -> expire(timeout), timeoutNs);
    }

    protected final boolean takeSeat() {
        seated = commons.takeSeat();
        return seated;
    }

    protected final Rings hold(Rings mapped) {
        rings = mapped;
        return mapped;
    }

    /** Gives the socket, the rings and the seat to a connection. */
    protected final ShmConnection establish(ShmConnection.Ends ends) throws IOException {
        if (rings == null) {
            throw new IllegalStateException("no rings are mapped");
        }
        leaveLane();
        ShmConnection connection = new ShmConnection(lane, commons, socket, rings, ends);
        over = true;
        return connection;
    }

    protected final void fail(IOException cause) {
        if (over) {
            return;
        }
        over = true;
        leaveLane();
        socket.close();
        if (rings != null) {
            rings.close();
        }
        if (seated) {
            commons.leaveSeat();
        }
        onFailure(cause);
    }

    @Override
    public final void end() {
        fail(new IOException("the transport is closed"));
    }

    private void expire(Duration timeout) {
        if (!over) {
            onTimeout();
            fail(new IOException("no greeting came in " + timeout.toMillis() + " ms"));
        }
    }

    private void onReadable() {
        try (Parcel parcel = socket.receive(Greeting.BYTES)) {
            if (parcel != null) {
                onGreeting(Greeting.parse(parcel.bytes()), parcel);
            } else if (watch != null) {
                watch.arm();
            }
        } catch (IOException e) {
            fail(e);
        }
    }

    private void leaveLane() {
        if (watch != null) {
            watch.close();
        }
        lane.dismiss(this);
    }
}
