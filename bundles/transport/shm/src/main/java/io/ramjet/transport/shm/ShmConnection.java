package io.ramjet.transport.shm;

import io.ramjet.memory.Memory;
import io.ramjet.poll.Backlog;
import io.ramjet.poll.Sentry;
import io.ramjet.spi.transport.Connection;
import io.ramjet.spi.transport.Locator;
import io.ramjet.spi.transport.Loop;
import io.ramjet.spi.transport.Receiver;
import io.ramjet.spi.transport.RegionExporter;
import io.ramjet.spi.transport.RemoteRegion;
import io.ramjet.transport.shm.Counters.Count;
import java.io.IOException;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One end of a pair of rings. It is writable exactly while the ring has taken all that was sent. To end, it closes its
 * socket, as its death would: the peer's mapping keeps what was written, and the peer reads all of that first.
 */
final class ShmConnection implements Connection, Lane.Tenant {
    private static final Logger LOG = LoggerFactory.getLogger(ShmConnection.class);
    private static final long DRAIN_TIMEOUT_NS = TimeUnit.SECONDS.toNanos(30);

    private final Lane lane;
    private final Commons commons;
    private final UnixSocket socket;
    private final Rings rings;
    private final Ends ends;
    private final Backlog backlog = new Backlog();
    private final Sentry.Watch watch;
    private @Nullable Receiver receiver;
    private State state = State.OPEN;
    private boolean receiving = true;
    private boolean awake;
    private boolean peerGone;
    private boolean inputEnded;

    /** Who is connected. The peer's process is 0 if this one cannot see it. */
    record Ends(Locator local, Locator remote, int peerProcess) {}

    /** Takes over the socket, the rings and their seat, unless it throws. */
    ShmConnection(Lane lane, Commons commons, UnixSocket socket, Rings rings, Ends ends) throws IOException {
        this.lane = lane;
        this.commons = commons;
        this.socket = socket;
        this.rings = rings;
        this.ends = ends;
        watch = lane.admit(this, socket, this::onBell);
    }

    /** Starts delivery to a new receiver. If the factory throws, the connection closes. */
    void start(Function<Connection, Receiver> factory) {
        wake();
        try {
            receiver = factory.apply(this);
        } catch (RuntimeException | Error e) {
            abort();
            throw e;
        }
    }

    @Override
    public Loop loop() {
        return lane.loop();
    }

    @Override
    public Locator local() {
        return ends.local();
    }

    @Override
    public Locator remote() {
        return ends.remote();
    }

    @Override
    public void send(long address, int length) {
        if (state != State.OPEN || length == 0) {
            return;
        }
        if (inputEnded) {
            // The receiver has had all that the peer sent, and nobody is left to read this.
            abort();
            return;
        }
        int sent = 0;
        while (sent < length && backlog.isEmpty()) {
            int bytes = Math.min(length - sent, room());
            if (bytes == 0) {
                break;
            }
            Memory.copy(address + sent, rings.payload(), bytes);
            rings.commit(address + sent, bytes);
            sent += bytes;
        }
        if (state == State.OPEN) {
            // Awake before the bell, so that the answer needs none.
            wake();
            ringIfAsked();
            backlog.append(address + sent, length - sent);
        }
    }

    @Override
    public boolean isWritable() {
        return backlog.isEmpty();
    }

    @Override
    public void setReceiving(boolean receiving) {
        if (state == State.OPEN && this.receiving != receiving) {
            this.receiving = receiving;
            wake();
        }
    }

    @Override
    public void close() {
        if (state != State.OPEN) {
            return;
        }
        if (backlog.isEmpty()) {
            abort();
            return;
        }
        // Input is read and dropped from here on, since a peer that waits to write might never read.
        setReceiving(true);
        state = State.DRAINING;
        loop().schedule(this::abort, DRAIN_TIMEOUT_NS);
    }

    @Override
    public void abort() {
        if (isLive()) {
            state = State.CLOSING;
            loop().execute(this::end);
        }
    }

    @Override
    public RegionExporter exporter() {
        return commons.exporter();
    }

    @Override
    public boolean canAttach() {
        return ends.peerProcess() != 0;
    }

    @Override
    public @Nullable RemoteRegion attach(byte[] handle, int bytes) {
        try {
            return AttachedRegion.open(ends.peerProcess(), handle, bytes, this::reachesPeer, commons.counters());
        } catch (IOException e) {
            commons.counters().increment(Count.ATTACHES_FAILED);
            LOG.debug("A region of {} cannot be read directly: {}", remote(), e.getMessage());
            return null;
        }
    }

    @Override
    public void end() {
        if (state == State.CLOSED) {
            return;
        }
        state = State.CLOSED;
        lane.dismiss(this);
        watch.close();
        socket.close();
        rings.close();
        backlog.clear();
        commons.leaveSeat();
        Receiver last = receiver;
        receiver = null;
        try {
            if (last != null) {
                last.onClose();
            }
        } catch (RuntimeException | Error e) {
            LOG.error("An internal error followed the end of the connection with {}", remote(), e);
        }
    }

    /** Moves a bounded amount each way, and returns whether there was any. */
    boolean poll() {
        Receiver user = receiver;
        if (user == null || !hasWork()) {
            return false;
        }
        try {
            if (!backlog.isEmpty()) {
                flush(user);
            }
            if (receiving && isLive()) {
                receive(user);
            }
        } catch (RuntimeException | Error e) {
            LOG.error("Closing the connection with {} after an internal error", remote(), e);
            abort();
        }
        return true;
    }

    /** Asks for the doorbell, unless there is work, and returns whether the connection needs no more polls. */
    boolean doze() {
        rings.markAsleep();
        awake = hasWork();
        if (awake) {
            rings.markAwake();
        }
        return !awake;
    }

    private boolean hasWork() {
        return isLive()
                && ((receiving && !inputEnded && (peerGone || rings.hasInput()))
                        || (!backlog.isEmpty() && (peerGone || rings.room() != 0)));
    }

    private void flush(Receiver user) {
        if (peerGone) {
            backlog.clear();
        }
        for (int frames = 0; frames < Rings.RING_BYTES / Rings.MAX_FRAME_BYTES && !backlog.isEmpty(); frames++) {
            int bytes = backlog.take(rings.payload(), room());
            if (bytes == 0) {
                break;
            }
            rings.commit(rings.payload(), bytes);
            ringIfAsked();
        }
        if (backlog.isEmpty() && state == State.DRAINING) {
            abort();
        } else if (backlog.isEmpty() && state == State.OPEN) {
            user.onWritable();
        }
    }

    private void receive(Receiver user) {
        int bytes = inputEnded ? 0 : rings.take(lane.inbox(), Lane.INBOX_BYTES);
        if (bytes == Rings.CORRUPT) {
            onCorruption();
        } else if (bytes > 0) {
            if (rings.reportProgress()) {
                ringIfAsked();
            }
            if (state == State.OPEN) {
                user.onReceive(lane.inbox(), bytes);
            }
        } else if (peerGone && !inputEnded && state == State.OPEN) {
            inputEnded = true;
            user.onEndOfInput();
        }
    }

    private int room() {
        int room = rings.room();
        if (room == Rings.CORRUPT) {
            onCorruption();
            return 0;
        }
        return room;
    }

    private void onCorruption() {
        // The 1st, the 2nd, the 4th and so on, so that a peer cannot fill the log.
        if (Long.bitCount(commons.counters().add(Count.DROPPED_CORRUPT_RINGS, 1)) == 1) {
            LOG.warn("Closing the connection with {}, because its ring is corrupt", remote());
        }
        abort();
    }

    private void ringIfAsked() {
        if (rings.takeBellRequest()) {
            socket.ring();
            commons.counters().increment(Count.DOORBELLS_RUNG);
        }
    }

    private void onBell() {
        if (socket.hearBells()) {
            watch.arm();
        } else {
            peerGone = true;
        }
        wake();
    }

    private void wake() {
        lane.onEvent();
        if (!awake) {
            awake = true;
            rings.markAwake();
            lane.addAwake(this);
        }
    }

    private boolean isLive() {
        return state == State.OPEN || state == State.DRAINING;
    }

    private boolean reachesPeer() {
        return isLive() && !peerGone;
    }

    private enum State {
        OPEN,
        /** Closed by its user, with bytes that the ring has not taken. */
        DRAINING,
        /** Waits for the task that ends it, since a receiver is never called from inside its own call. */
        CLOSING,
        CLOSED
    }
}
