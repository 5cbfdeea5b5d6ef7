package io.ramjet.transport.infiniband;

import io.ramjet.spi.transport.Connection;
import io.ramjet.spi.transport.Locator;
import io.ramjet.spi.transport.Loop;
import io.ramjet.spi.transport.Receiver;
import io.ramjet.spi.transport.RegionExporter;
import io.ramjet.spi.transport.RemoteRegion;
import io.ramjet.transport.infiniband.Counters.Counter;
import io.ramjet.verbs.QueuePair;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One end of a reliable connection. Its user's calls only post requests and change its state. Whatever the user has to
 * be told waits for its {@link Lane}, which calls {@link #pump}.
 */
final class Link implements Connection {
    private static final Logger LOG = LoggerFactory.getLogger(Link.class);
    private static final int FULL_BYTES = 256 << 10;
    private static final int GREETING_SECONDS = 30;
    private static final int DRAIN_SECONDS = 30;
    private static final int MAX_ONE_SIDED_READS = 16;

    /** Whether it is in its lane's list of those to pump. */
    boolean due;

    private final Lane lane;
    private final QueuePair pair;
    private final Ends ends;
    private final Function<Connection, Receiver> factory;
    private final SendQueue queue;
    private final Inflow inflow;
    private final Outflow outflow;
    private @Nullable Receiver receiver;
    private State state = State.NEW;
    private int secondsLeft = GREETING_SECONDS;
    private int oneSidedReads;
    private boolean stopped;
    private boolean full;
    private boolean toldOfEnd;
    private boolean heard;

    /** Who is connected. The peer's identity is that of its {@link Greeting}. */
    record Ends(Locator local, Locator remote, long peer) {}

    private enum State {
        /** Accepted, and waiting for the peer's first message. */
        NEW,
        OPEN,
        /** Closed by its user, with bytes that the peer has not taken. */
        DRAINING,
        /** Its last message is under way. */
        ENDING,
        CLOSED
    }

    Link(Lane lane, QueuePair pair, Ends ends, Function<Connection, Receiver> factory) {
        this.lane = lane;
        this.pair = pair;
        this.ends = ends;
        this.factory = factory;
        queue = new SendQueue(pair);
        inflow = new Inflow(lane, queue);
        outflow = new Outflow(lane, queue, inflow);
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
        if (stopped) {
            abort();
            return;
        }
        outflow.send(address, length);
        full |= outflow.waitingBytes() > FULL_BYTES;
        lane.expect();
        if (outflow.waitingBytes() > 0 || queue.wasRefused()) {
            lane.wake(this);
        }
    }

    @Override
    public boolean isWritable() {
        return !full;
    }

    @Override
    public void setReceiving(boolean receiving) {
        if (state == State.OPEN && receiving != inflow.isReceiving()) {
            inflow.setReceiving(receiving);
            lane.wake(this);
        }
    }

    @Override
    public void close() {
        if (state == State.OPEN) {
            // Input is taken and dropped from here on, since a peer that is held back might never read.
            setReceiving(true);
            state = stopped ? State.CLOSED : State.DRAINING;
            secondsLeft = DRAIN_SECONDS;
            lane.wake(this);
        }
    }

    @Override
    public void abort() {
        if (state != State.CLOSED) {
            state = State.CLOSED;
            stop();
        }
    }

    @Override
    public RegionExporter exporter() {
        return lane.device();
    }

    @Override
    public boolean canAttach() {
        return true;
    }

    @Override
    public @Nullable RemoteRegion attach(byte[] handle, int bytes) {
        RegionHandle region = RegionHandle.parse(handle);
        boolean valid = region != null && region.owner() == ends.peer() && bytes > 0 && bytes <= region.bytes();
        return region != null && valid ? new Attachment(region, bytes) : null;
    }

    int queuePair() {
        return pair.number();
    }

    /** Starts the side that connected. */
    void greet() {
        queue.sendInline(inflow.word(Frame.NEWS), 0, 0);
        lane.wake(this);
        open();
    }

    void onMessage(int word, long address, int length) {
        if (stopped) {
            return;
        }
        heard = true;
        lane.wake(this);
        int kind = Frame.kind(word);
        if (!inflow.admit(kind, address, length) || !outflow.settle(word)) {
            lane.counters().count(Counter.DROPPED_MESSAGES);
            onBroken("it broke the protocol");
            return;
        }
        if (state == State.NEW) {
            open();
        }
        if (kind == Frame.DATA) {
            deliver(address, length);
        }
    }

    void onCompleted(long id) {
        SendQueue.Request request = stopped ? null : queue.find(id);
        if (request == null) {
            return;
        }
        lane.wake(this);
        try {
            switch (request.purpose) {
                case PLAIN -> {}
                case END -> abort();
                case CHUNK -> {
                    inflow.onFetched();
                    deliver(request.address, request.length);
                }
                case ONE_SIDED -> {
                    RemoteRegion.Reader reader = request.reader;
                    request.reader = null;
                    oneSidedReads--;
                    if (reader != null) {
                        reader.onRead(request.address, request.length);
                    }
                }
            }
        } finally {
            queue.retire(id);
        }
    }

    void onBroken(String cause) {
        if (!stopped && !inflow.hasEnded()) {
            lane.counters().count(Counter.BROKEN_CONNECTIONS);
            LOG.debug("The connection with {} broke: {}", ends.remote().address(), cause);
        }
        onDisconnected();
    }

    /** After a peer that closed in order, the user may finish with what it got, and closes the connection itself. */
    void onDisconnected() {
        if (state == State.OPEN && inflow.hasEnded() && !full) {
            stop();
        } else {
            abort();
        }
    }

    /** Called once a second. */
    void tick() {
        if (stopped) {
            return;
        }
        if (state != State.OPEN && --secondsLeft < 0) {
            abort();
        } else if (state != State.NEW) {
            if (!heard) {
                queue.probe();
            }
            heard = false;
            lane.wake(this);
        }
    }

    /** Does all that has become possible, and returns false if it waits for a buffer. */
    boolean pump() {
        boolean fed = stopped || state == State.NEW || post();
        if (queue.wasRefused()) {
            onBroken("the device refused a request");
        }
        if (stopped) {
            queue.failReads();
        }
        Receiver user = receiver;
        if (state == State.CLOSED) {
            receiver = null;
            lane.onClosed(this);
            if (user != null) {
                user.onClose();
            }
            return true;
        }
        if (user != null && state == State.OPEN && full && outflow.waitingBytes() <= FULL_BYTES / 2) {
            full = false;
            user.onWritable();
        }
        if (user != null && state == State.OPEN && inflow.hasEnded() && inflow.isReceiving() && !toldOfEnd) {
            toldOfEnd = true;
            user.onEndOfInput();
        }
        return fed;
    }

    /** Frees the queue pair and its buffers. It must have stopped, and its completions must have been taken. */
    void destroy() {
        pair.close();
        try {
            queue.failReads();
        } finally {
            queue.clear();
            outflow.withdrawOffers();
        }
    }

    private void open() {
        state = State.OPEN;
        receiver = factory.apply(this);
    }

    private void deliver(long address, int length) {
        if (state == State.OPEN && receiver != null) {
            receiver.onReceive(address, length);
        }
    }

    private boolean post() {
        boolean fed = inflow.fetch();
        fed &= outflow.flush();
        if (state == State.DRAINING && outflow.isDrained() && queue.hasRoom()) {
            state = State.ENDING;
            queue.sendInline(inflow.word(Frame.END), 0, 0);
        } else if (inflow.hasNews() && queue.hasRoom()) {
            queue.sendInline(inflow.word(Frame.NEWS), 0, 0);
        }
        return fed;
    }

    private void stop() {
        if (!stopped) {
            stopped = true;
            pair.stop();
            outflow.dropBacklog();
            lane.onStopped(this);
        }
        lane.wake(this);
    }

    /** A region of the peer's. */
    private final class Attachment implements RemoteRegion {
        private final RegionHandle region;
        private final int bytes;
        private boolean closed;

        Attachment(RegionHandle region, int bytes) {
            this.region = region;
            this.bytes = bytes;
        }

        @Override
        public void read(int offset, int length, Reader reader) {
            // A read outside the region would make the peer's device end the connection.
            boolean inside = offset >= 0 && length >= 0 && length <= MAX_READ_BYTES && offset <= bytes - length;
            boolean able = !closed && !stopped && oneSidedReads < MAX_ONE_SIDED_READS && queue.hasRoom();
            int buffer = inside && able ? lane.records().take() : BufferPool.NONE;
            if (buffer == BufferPool.NONE) {
                reader.onFailure();
                return;
            }
            oneSidedReads++;
            queue.read(region.address() + offset, region.key(), lane.records(), buffer, length, reader);
            lane.counters().count(Counter.REGION_READS);
            lane.expect();
            if (queue.wasRefused()) {
                lane.wake(Link.this);
            }
        }

        @Override
        public void close() {
            closed = true;
        }
    }
}
