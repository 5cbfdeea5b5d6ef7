package io.ramjet.datagram;

import io.ramjet.datagram.Counters.Count;
import io.ramjet.spi.transport.Connection;
import io.ramjet.spi.transport.Locator;
import io.ramjet.spi.transport.Loop;
import io.ramjet.spi.transport.Receiver;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One end of a connection, from the handshake on. It joins the two halves, decides when to acknowledge and to probe,
 * and calls its user, which it does only while the endpoint polls.
 */
final class DatagramConnection implements Connection {
    /** With this much that has not left, a connection is not writable until half of it has. */
    static final int MAX_UNSENT_BYTES = 256 << 10;

    private static final Logger LOG = LoggerFactory.getLogger(DatagramConnection.class);
    private static final int PACKETS_PER_ACK = 8;

    private final Endpoint endpoint;
    private final Station station;
    private final Link link;
    private final Locator local;
    private final Locator remote;
    private final Inbound inbound;
    private final Outbound outbound;
    private final Transmitter.Ticket ticket;
    private final Grants.Account account;
    private final Timers.Timer ackTimer;
    private final Timers.Timer probeTimer;
    private final Patience patience = new Patience();
    private final Vigil vigil = new Vigil();
    private @Nullable Receiver receiver;
    private State state = State.OPEN;
    private boolean receiving = true;
    private boolean writable = true;
    private boolean heard;
    private boolean inputEnded;
    private boolean awaitsService;
    private int unackedPackets;
    // Any packet settles an acknowledgement. Only an ACK settles a report, which is what shows the peer its losses.
    private boolean ackDue;
    private boolean reportDue;
    private boolean probeDue;

    private enum State {
        OPEN,
        /** Closed by its user, with bytes that the peer has not acknowledged. */
        DRAINING,
        /** Closed by the peer, and all that it sent is here. Nothing that befalls the peer can take that away. */
        DESERTED,
        CLOSED
    }

    DatagramConnection(Endpoint endpoint, Station station, Link link) {
        this.endpoint = endpoint;
        this.station = station;
        this.link = link;
        local = Addresses.locator(station.settings().scheme(), link.local());
        remote = Addresses.locator(station.settings().scheme(), link.peer());
        inbound = new Inbound(station.pool(), station.counters());
        outbound = new Outbound(station.pool(), station.counters(), link.packetBytes());
        ticket = endpoint.transmitter().new Ticket(this, link.peer());
        account = endpoint.grants().new Account(this, inbound);
        ackTimer = endpoint.timers().new Timer(this::acknowledgeSoon);
        probeTimer = endpoint.timers().new Timer(this::onProbeTimer);
    }

    @Override
    public Loop loop() {
        return station.loop();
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
        if (state == State.OPEN && length > 0) {
            outbound.append(address, length);
            push();
            writable &= outbound.unsent() < MAX_UNSENT_BYTES;
        }
    }

    @Override
    public boolean isWritable() {
        return writable;
    }

    @Override
    public void setReceiving(boolean receiving) {
        if (receiving && !this.receiving) {
            askForService();
        }
        this.receiving = receiving;
    }

    @Override
    public void close() {
        if (state == State.DESERTED) {
            finish();
        } else if (state == State.OPEN) {
            state = State.DRAINING;
            outbound.end();
            askForService();
            push();
        }
    }

    @Override
    public void abort() {
        if (!isOver()) {
            endpoint.transmitter().sendReset(link.peer(), link.lane(), link.peerId(), link.id(), Reason.NO_CONNECTION);
        }
        finish();
    }

    Link link() {
        return link;
    }

    void open(Function<Connection, Receiver> factory) {
        receiver = factory.apply(this);
    }

    /** Ends the handshake: the listener learns of the connection from the caller's first packet. */
    void confirm() {
        probe();
        awaitNews();
    }

    /** Whether the peer has no part in it any more. */
    boolean isOver() {
        return state == State.DESERTED || state == State.CLOSED;
    }

    /** Whether bytes that came now would leave memory at once. */
    boolean takesBytes() {
        return receiving || state == State.DRAINING;
    }

    /** Takes a well-formed DATA, ACK or END. */
    void onPacket(long packet, int length) {
        int kind = Packet.kind(packet);
        int payload = length - Packet.HEADER_BYTES;
        int bytes = kind == Packet.DATA ? payload : 0;
        if (state == State.CLOSED) {
            station.counters().add(Count.DROPPED_STALE);
        } else if (length > link.packetBytes()) {
            station.counters().add(Count.DROPPED_OVERSIZED);
        } else if (!outbound.isPossible(packet)
                || !inbound.isPossible(Packet.offset(packet), bytes, kind == Packet.END)) {
            station.counters().add(Count.DROPPED_OUT_OF_BOUNDS);
        } else {
            heard = true;
            vigil.onPacket();
            inbound.onHeader(Packet.number(packet), Packet.offset(packet) + bytes + Packet.backlog(packet));
            if (state != State.DESERTED) {
                takeNews(packet, kind == Packet.ACK, payload / Packet.RUN_BYTES);
            }
            if (kind == Packet.DATA) {
                takeBytes(packet, bytes);
            } else if (kind == Packet.END) {
                inbound.storeEnd(Packet.offset(packet));
                report();
                askForService();
            } else if (Packet.wantsAnswer(packet)) {
                report();
            }
            afterChange();
        }
    }

    /** Ends it because the peer has reset it or cannot be reached. */
    void onPeerGone(String cause) {
        if (!isOver()) {
            // The peer of a connection that drains may have closed too, which is no fault.
            station.counters().add(Count.CONNECTIONS_RESET, state == State.OPEN ? 1 : 0);
            LOG.debug("The connection with {} broke: {}", remote, cause);
            finish();
        }
    }

    void onRound() {
        if (isOver()) {
            return;
        }
        Vigil.Finding finding = vigil.onRound(outbound, state == State.DRAINING);
        if (finding == Vigil.Finding.QUIET) {
            probe();
        } else if (finding != Vigil.Finding.WELL) {
            if (finding == Vigil.Finding.STUCK) {
                LOG.warn(
                        "Giving up {}, which answers but gets no packets of up to {} bytes; lower {}.mtu",
                        remote,
                        link.packetBytes(),
                        remote.scheme());
            } else {
                LOG.debug("Closing the connection with {}: {}", remote, finding);
            }
            station.counters().add(Count.CONNECTIONS_TIMED_OUT);
            abort();
        }
    }

    /** Tells the user what has happened. Buffers are freed here, since the user may abort while it reads one. */
    void serve() {
        awaitsService = false;
        Receiver user = receiver;
        try {
            if (state == State.CLOSED) {
                retire(user);
            } else if (user != null) {
                tell(user);
                afterChange();
            }
        } catch (RuntimeException | Error e) {
            fail(e);
        }
    }

    boolean hasPacket() {
        return !isOver() && outbound.hasPacket();
    }

    /** How long it makes others wait. A lost packet holds up bytes that have arrived, so it counts as nothing. */
    long bytesToGo() {
        return outbound.hasLost() ? 0 : outbound.unsent();
    }

    /** Writes the next DATA or END, and returns its length. */
    int writePacket(long packet) {
        int length = Packet.HEADER_BYTES + outbound.writePacket(packet);
        writeHeader(packet, outbound.lastKind(), length);
        if (!writable && outbound.unsent() <= MAX_UNSENT_BYTES / 2) {
            askForService();
        }
        return length;
    }

    void acknowledgeSoon() {
        ackDue = true;
        ticket.offerAck();
    }

    /** A connection that was aborted says no more. One that closed still acknowledges its peer's end. */
    boolean owesAck() {
        return (ackDue || reportDue || probeDue) && (state != State.CLOSED || inbound.isComplete());
    }

    /** Writes an ACK, and returns its length. */
    int writeAck(long packet) {
        int length = Packet.HEADER_BYTES + inbound.writeRuns(packet);
        long number = outbound.writeAck(packet, probeDue);
        if (probeDue) {
            patience.onProbe(number, endpoint.nowNs());
            station.counters().add(Count.PROBES_SENT);
        }
        writeHeader(packet, Packet.ACK | (probeDue ? Packet.ANSWER : 0), length);
        reportDue = false;
        probeDue = false;
        return length;
    }

    private void writeHeader(long packet, int kind, int length) {
        Packet.putStart(packet, kind, link.lane(), length, link.peerId(), link.id());
        inbound.writeAcknowledgement(packet);
        ackDue = false;
        unackedPackets = 0;
        ackTimer.cancel();
    }

    private void push() {
        ticket.offerData();
        endpoint.transmitUnlessPolling();
        awaitNews();
    }

    private void takeNews(long packet, boolean isAck, int runs) {
        boolean progress = outbound.onHeader(packet);
        if (isAck) {
            progress |= outbound.onRuns(packet, runs);
            patience.onEcho(outbound.seenNumber(packet), endpoint.nowNs());
        }
        if (outbound.isSettled()) {
            patience.onProgress();
            probeTimer.cancel();
            if (state == State.DRAINING) {
                finish();
            }
            return;
        }
        if (progress) {
            patience.onProgress();
            probeTimer.set(endpoint.nowNs() + patience.waitNs());
        }
        if (isAck && runs > 0) {
            probeTimer.setNoLaterThan(endpoint.nowNs() + patience.holeWaitNs());
        }
        ticket.offerData();
    }

    private void takeBytes(long packet, int bytes) {
        long offset = Packet.offset(packet);
        long payload = packet + Packet.HEADER_BYTES;
        account.onBytes(endpoint.nowNs());
        if (++unackedPackets >= PACKETS_PER_ACK || Packet.wantsAnswer(packet)) {
            acknowledgeSoon();
        } else if (!ackTimer.isSet()) {
            ackTimer.set(endpoint.nowNs() + Patience.ACK_DELAY_NS);
        }
        Receiver user = receiver;
        if (state == State.OPEN && receiving && user != null && inbound.passThrough(offset, bytes)) {
            try {
                user.onReceive(payload, bytes);
            } catch (RuntimeException | Error e) {
                fail(e);
            }
        } else if (state != State.CLOSED) {
            boolean hadHoles = inbound.hasHoles();
            if (!inbound.store(offset, payload, bytes) || hadHoles || inbound.hasHoles()) {
                report();
            }
            askForService();
        }
    }

    private void afterChange() {
        if (isOver()) {
            return;
        }
        if (inbound.isComplete()) {
            report();
            if (state == State.DRAINING) {
                finish();
            } else {
                state = State.DESERTED;
                probeTimer.cancel();
                outbound.free();
            }
        } else if (inbound.hasNews()) {
            acknowledgeSoon();
        }
        account.onChange();
    }

    private void tell(Receiver user) {
        while (isUsed() && receiving && inbound.isReadable()) {
            inbound.deliver(user);
        }
        if (state == State.DRAINING) {
            inbound.discard();
        }
        if (isUsed() && !writable && (state == State.DESERTED || outbound.unsent() <= MAX_UNSENT_BYTES / 2)) {
            writable = true;
            user.onWritable();
        }
        if (state == State.DESERTED && receiving && !inputEnded && !inbound.isReadable()) {
            inputEnded = true;
            user.onEndOfInput();
        }
    }

    private boolean isUsed() {
        return state == State.OPEN || state == State.DESERTED;
    }

    private void onProbeTimer() {
        patience.onTimeout();
        probe();
        awaitNews();
    }

    private void awaitNews() {
        if (!probeTimer.isSet() && !isOver() && !(heard && outbound.isSettled())) {
            probeTimer.set(endpoint.nowNs() + patience.waitNs());
        }
    }

    private void probe() {
        probeDue = true;
        ticket.offerAck();
    }

    private void report() {
        reportDue = true;
        ticket.offerAck();
    }

    private void askForService() {
        if (!awaitsService && state != State.CLOSED) {
            awaitsService = true;
            endpoint.queueForService(this);
        }
    }

    private void fail(Throwable failure) {
        station.counters().add(Count.CONNECTIONS_FAILED);
        LOG.error("Closing the connection with {} after an internal error", remote, failure);
        abort();
    }

    private void finish() {
        askForService();
        state = State.CLOSED;
        ackTimer.cancel();
        probeTimer.cancel();
    }

    private void retire(@Nullable Receiver user) {
        receiver = null;
        inbound.free();
        outbound.free();
        account.onChange();
        endpoint.remove(this);
        if (user != null) {
            user.onClose();
        }
    }
}
