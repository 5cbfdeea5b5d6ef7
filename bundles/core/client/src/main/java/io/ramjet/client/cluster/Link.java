package io.ramjet.client.cluster;

import io.ramjet.api.RamjetException;
import io.ramjet.rpc.BodyReader;
import io.ramjet.rpc.ErrorLayout;
import io.ramjet.rpc.Frame;
import io.ramjet.rpc.Opcode;
import io.ramjet.rpc.Route;
import io.ramjet.spi.transport.Locator;
import java.util.ArrayDeque;
import java.util.Collection;
import java.util.Deque;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A queue of calls for one address, over whichever connection is open. Calls leave in order and are answered in order.
 * When the node sends one back, or the connection is lost, the unanswered ones return to the head of the queue, and the
 * link pauses. Each connection, and each new start on it, begins with a poll, which shows whose node this is. To
 * change its transport, the link holds its calls back until none is unanswered, so none fails or is repeated.
 */
final class Link implements NodeConnection.Owner {
    private static final long MIN_PAUSE_NS = TimeUnit.MILLISECONDS.toNanos(1);
    private static final long MAX_PAUSE_NS = TimeUnit.MILLISECONDS.toNanos(100);
    private static final long FIRST_PATIENCE_NS = TimeUnit.SECONDS.toNanos(3);
    private static final long IDLE_NS = TimeUnit.MILLISECONDS.toNanos(100);

    // No other node will take over from a lone one whose disk has failed, so its callers are told soon.
    private static final int LONE_NODE_RETRACTIONS = 8;

    final Locator address;
    final Links.Purpose purpose;

    private final Links links;
    private final Environment environment;
    private final ClientLease lease;
    private final Route route = new Route();

    // The caller's window bounds these together. A call that times out stays in sent, since its reply is owed.
    private final Deque<Call<?>> unsent = new ArrayDeque<>();
    private final Deque<Call<?>> sent = new ArrayDeque<>();
    private final Deque<Call<?>> sentBack = new ArrayDeque<>();

    private @Nullable NodeConnection connection;
    // Where the connection leads, and where the next one will.
    private Locator way;
    private Locator nextWay;
    private boolean moving;
    private State state = State.CLOSED;
    private boolean readsTied;
    private @Nullable String trouble;
    private long lastFrameId;
    private long heardAtNs;
    private long patienceNs = FIRST_PATIENCE_NS;
    private long pauseNs = MIN_PAUSE_NS;
    private boolean paused;

    // What the node may still keep results for.
    private long highestCallId;
    private long markSent = 1;
    private long changedAtNs;

    private enum State {
        CLOSED,
        /** The node has yet to answer the greeting, or the poll after it. */
        OPENING,
        OPEN,
        /** A call has been sent back, and the replies to later ones have yet to come. */
        HALTED
    }

    Link(Locator address, Links.Purpose purpose, Links links) {
        this.address = address;
        this.purpose = purpose;
        way = address;
        nextWay = address;
        this.links = links;
        environment = links.environment;
        lease = links.lease;
    }

    void add(Call<?> call) {
        unsent.add(call);
    }

    /** Has later calls go to this locator, which is the node's address or one of its offers. */
    void steer(Locator newWay) {
        nextWay = newWay;
        moving = !newWay.equals(way);
    }

    /** Takes out the callers' calls that are not with the node. */
    void recall(Collection<Call<?>> into) {
        unsent.stream().filter(Call::isAwaited).forEach(into::add);
        unsent.removeIf(call -> call.kind != Call.Kind.OWN);
    }

    /** The callers' calls that cannot be recalled yet. */
    Stream<Call<?>> callsOut() {
        return Stream.concat(sentBack.stream(), sent.stream()).filter(Call::isAwaited);
    }

    boolean hasCallers() {
        return unsent.stream().anyMatch(Call::isAwaited) || callsOut().findAny().isPresent();
    }

    boolean isIdle() {
        return unsent.isEmpty() && sent.isEmpty() && state != State.OPENING;
    }

    boolean isClosed() {
        return state == State.CLOSED;
    }

    boolean isPaused() {
        return paused;
    }

    /** How many calls it holds. */
    int size() {
        return unsent.size() + sent.size();
    }

    /** Ends the pause of a node that has sent calls back, because a new map is what they were waiting for. */
    void resume() {
        if (state != State.CLOSED) {
            paused = false;
            pauseNs = MIN_PAUSE_NS;
        }
    }

    /** Whether the node keeps results that it could be told to drop, now or once their calls have ended. */
    boolean owesMark() {
        return state == State.OPEN && highestCallId >= markSent && lease.id() != Route.NO_CLIENT;
    }

    /** For how long the node has owed an answer and shown no sign of life. */
    long silentNs(long nowNs) {
        return state == State.OPENING || !sent.isEmpty() ? nowNs - heardAtNs : 0;
    }

    /** Sends what may leave now, or connects for it. */
    void send(long nowNs) {
        if ((moving && !move()) || unsent.isEmpty() || paused) {
            return;
        }
        NodeConnection to = connection;
        if (to == null) {
            state = State.OPENING;
            heardAtNs = nowNs;
            connection = new NodeConnection(way, this, links.oneSided.cache);
            connection.dial(environment, way);
            return;
        }
        while (state == State.OPEN && !unsent.isEmpty() && to.isWritable()) {
            Call<?> call = unsent.getFirst();
            if (!call.hasEnded() && !lease.stamp(call)) {
                break;
            }
            unsent.removeFirst();
            if (!call.hasEnded()) {
                write(to, call, nowNs);
            }
        }
        to.flush();
    }

    /** Ends the calls that are overdue, replaces a connection that is silent, and acknowledges for an idle client. */
    void tick(long nowNs) {
        expire(sentBack, nowNs);
        expire(sent, nowNs);
        expire(unsent, nowNs);
        unsent.removeIf(Call::hasEnded);
        long silentNs = silentNs(nowNs);
        if (connection != null && state == State.OPENING) {
            if (silentNs >= environment.connectNs()) {
                connection.expire();
            }
        } else if (silentNs >= environment.timeoutNs()
                || (silentNs >= patienceNs && callsOut().allMatch(Call::isRepeatable) && !awaitsOwn())) {
            // The node may only be slow, so the next connection gets longer.
            patienceNs = Math.min(2 * patienceNs, environment.timeoutNs());
            drop("the node at " + address.address() + " has been silent for " + TimeUnit.NANOSECONDS.toMillis(silentNs)
                    + " ms");
        } else if (owesMark() && lease.mark() > markSent && nowNs - changedAtNs >= IDLE_NS) {
            markSent = lease.mark();
            unsent.addFirst(links.poll(address, Ending.of(_ -> {}, _ -> {})));
        }
    }

    void drop(String cause) {
        if (connection != null) {
            connection.drop(cause);
        }
    }

    /** Ends every call, and disconnects. */
    void close(String cause) {
        drop(cause);
        unsent.forEach(call -> call.giveUp(cause));
        unsent.clear();
    }

    @Override
    public void onGreeted() {
        NodeConnection to = Objects.requireNonNull(connection);
        state = State.OPENING;
        write(
                to,
                links.poll(address, way, Ending.of(_ -> state = State.OPEN, error -> to.drop(error.getMessage()))),
                environment.nowNs());
        to.flush();
    }

    @Override
    public void onReply(int typeAndFlags, long frameId, BodyReader body) {
        Call<?> call = sent.peekFirst();
        if (frameId > 0 && (call == null ? frameId <= lastFrameId : frameId < call.frameId)) {
            return;
        }
        int type = typeAndFlags & ~Frame.REPEATED;
        if (call == null || frameId != call.frameId || type < Frame.OK || type > Frame.FAILED) {
            throw BodyReader.malformed("it answers no request");
        }
        RamjetException error = type == Frame.OK ? null : ErrorLayout.read(body);
        if (error == null && call.asksForHint) {
            Objects.requireNonNull(connection).hints.take(call, body);
        }
        if (type == Frame.RETRACTED && !readsTied) {
            readsTied = true;
            ReadGuards.tie(sent);
        }
        sent.removeFirst();
        call.frameId = 0;
        if (error != null && type != Frame.ERROR && type != Frame.FAILED) {
            takeBack(call, type, error.getMessage());
        } else if (!call.hasEnded()) {
            settle(call, typeAndFlags, error, body);
        }
        if (state == State.HALTED && sent.isEmpty()) {
            startOver();
            onGreeted();
        }
    }

    @Override
    public void onProgress() {
        heardAtNs = environment.nowNs();
        links.pump.run();
    }

    @Override
    public void onLost(String cause) {
        boolean neverOpened = state == State.OPENING;
        connection = null;
        state = State.CLOSED;
        trouble = cause;
        ReadGuards.tie(sent);
        for (Call<?> call = sent.poll(); call != null; call = sent.poll()) {
            call.frameId = 0;
            doubt(call, cause);
        }
        unsent.stream().filter(call -> call.kind == Call.Kind.OWN).forEach(call -> call.giveUp(cause));
        unsent.removeIf(Call::hasEnded);
        if (!way.equals(address)) {
            links.ways.onBroken(way, cause);
        } else {
            if (neverOpened) {
                links.atlas.cannotReach(address);
            }
            links.atlas.suspect(address);
        }
        startOver();
    }

    /** Leaves the old way, unless a caller's answer is still to come there. */
    private boolean move() {
        if (state != State.OPENING && !sent.isEmpty()) {
            return false;
        }
        if (connection != null) {
            connection.release();
        }
        sent.clear();
        connection = null;
        state = State.CLOSED;
        way = nextWay;
        moving = false;
        return true;
    }

    private void write(NodeConnection to, Call<?> call, long nowNs) {
        if (sent.isEmpty()) {
            heardAtNs = nowNs;
        }
        route.to(call.tableId, call.mapVersion, sent.isEmpty());
        route.as(call.clientId, call.callId, lease.mark());
        if (call.clientId != Route.NO_CLIENT) {
            highestCallId = Math.max(highestCallId, call.callId);
            markSent = lease.mark();
            changedAtNs = nowNs;
        }
        call.frameId = ++lastFrameId;
        sent.add(call);
        to.write(route, call.frameId, call.tableName, to.hints.requestOf(call, nowNs));
    }

    private void settle(Call<?> call, int typeAndFlags, @Nullable RamjetException error, BodyReader body) {
        if (state == State.OPEN) {
            trouble = null;
            pauseNs = MIN_PAUSE_NS;
            patienceNs = FIRST_PATIENCE_NS;
        }
        boolean repeated = (typeAndFlags & Frame.REPEATED) != 0;
        if (error == null) {
            call.answer(body, repeated);
        } else if (typeAndFlags == Frame.ERROR) {
            call.fail(error);
        } else {
            call.answer(error, repeated);
        }
    }

    private void takeBack(Call<?> call, int type, String cause) {
        if (state == State.OPEN) {
            state = State.HALTED;
            trouble = cause;
        }
        if (type == Frame.RETRACTED) {
            doubt(call, cause);
            if (++call.retractions >= LONE_NODE_RETRACTIONS && links.atlas.isLoneNode()) {
                call.giveUp(cause);
            }
        } else if (call.isAwaited()) {
            if (type == Frame.FORGOTTEN) {
                lease.lose(call.clientId);
            }
            sentBack.add(call);
        } else {
            call.giveUp(cause);
        }
    }

    /** Deals with an attempt that may have run. */
    private void doubt(Call<?> call, String cause) {
        call.doubtful |= call.canApply();
        if (call.isRepeatable()) {
            sentBack.add(call);
        } else {
            call.giveUp(cause);
        }
    }

    private void startOver() {
        readsTied = false;
        sentBack.removeIf(Call::hasEnded);
        sentBack.reversed().forEach(unsent::addFirst);
        sentBack.clear();
        if (pauseNs == MAX_PAUSE_NS) {
            links.atlas.suspect(address);
        }
        links.onSetback(hasCallers());
        if (!paused) {
            paused = true;
            // Clients that lost a node together do not come back together.
            environment.schedule(
                    () -> {
                        paused = false;
                        links.pump.run();
                    },
                    environment.random().nextLong(pauseNs / 2, pauseNs));
            pauseNs = Math.min(2 * pauseNs, MAX_PAUSE_NS);
        }
    }

    private boolean awaitsOwn() {
        return sent.stream().anyMatch(call -> !call.hasEnded() && call.request.opcode() == Opcode.OPEN_LEASE);
    }

    private void expire(Deque<Call<?>> calls, long nowNs) {
        // Gathered first, because the end of one of the client's own calls may drop the connection.
        List<Call<?>> overdue = calls.stream()
                .filter(call -> nowNs - call.deadlineNs >= 0 && !call.hasEnded())
                .toList();
        if (!overdue.isEmpty()) {
            String obstacle = trouble != null ? trouble : lease.obstacle();
            String cause = "the node at " + address.address() + " did not answer" + environment.withinTimeout()
                    + (obstacle == null ? "" : " (" + obstacle + ")");
            overdue.forEach(call -> call.giveUp(cause));
        }
    }
}
