package io.ramjet.datagram;

import io.ramjet.datagram.Counters.Count;
import java.util.ArrayDeque;
import java.util.PriorityQueue;
import java.util.Queue;

/**
 * Picks the packets that leave through one driver. The connection with the fewest bytes to send goes first. Its place
 * is counted from the bytes that had left when it joined the queue, so no flood of short messages starves a long one.
 */
final class Transmitter {
    // After this much the loop receives again, and so meets the short requests that have come meanwhile.
    private static final int TURN_BYTES = 64 << 10;

    private final PacketDriver driver;
    private final Counters counters;
    private final Queue<Ticket> withData = new PriorityQueue<>();
    private final Queue<Ticket> withAck = new ArrayDeque<>();
    private long bytesSent;
    private int unflushed;
    private boolean congested;

    Transmitter(PacketDriver driver, Counters counters) {
        this.driver = driver;
        this.counters = counters;
    }

    boolean hasWork() {
        return !withData.isEmpty() || !withAck.isEmpty() || unflushed > 0 || congested;
    }

    /** Whether the driver was out of room in the last turn. */
    boolean isCongested() {
        return congested;
    }

    /** Sends a turn's worth of data, and then the acknowledgements that found nothing to ride on. */
    boolean transmit() {
        if (!hasWork()) {
            return false;
        }
        long before = bytesSent;
        congested = congested && !driver.flush();
        sendData(before + TURN_BYTES);
        sendAcks();
        if (unflushed > 0) {
            flush();
        }
        return bytesSent != before;
    }

    /** Sends a packet that is all header and is not kept. If there is no room it is lost, as it might be anyway. */
    void sendControl(long peer, int kind, int lane, long to, long from, long offset, int window) {
        long packet = reserve();
        if (packet != 0) {
            Packet.putStart(packet, kind, lane, Packet.HEADER_BYTES, to, from);
            Packet.putSending(packet, offset, 0, 0);
            Packet.putReceiving(packet, 0, window, 0);
            send(peer, Packet.HEADER_BYTES);
        }
    }

    void sendReset(long peer, int lane, long to, long from, Reason reason) {
        sendControl(peer, Packet.RESET, lane, to, from, 0, reason.code());
    }

    private void sendData(long untilBytes) {
        while (!withData.isEmpty() && bytesSent < untilBytes) {
            Ticket ticket = withData.peek();
            if (ticket.connection.hasPacket()) {
                long packet = reserve();
                if (packet == 0) {
                    return;
                }
                send(ticket.peer, ticket.connection.writePacket(packet));
            }
            withData.remove();
            ticket.waitsWithData = false;
            ticket.offerData();
        }
    }

    private void sendAcks() {
        while (!withAck.isEmpty()) {
            Ticket ticket = withAck.peek();
            if (ticket.connection.owesAck()) {
                long packet = reserve();
                if (packet == 0) {
                    return;
                }
                send(ticket.peer, ticket.connection.writeAck(packet));
            }
            withAck.remove();
            ticket.waitsWithAck = false;
        }
    }

    private long reserve() {
        long packet = congested ? 0 : driver.reserve();
        congested = packet == 0;
        return packet;
    }

    private void send(long peer, int length) {
        driver.send(peer, length);
        counters.add(Count.PACKETS_SENT);
        bytesSent += length;
        if (++unflushed == PacketDriver.BURST) {
            flush();
        }
    }

    private void flush() {
        unflushed = 0;
        congested |= !driver.flush();
    }

    /** One connection's places in the queues. */
    final class Ticket implements Comparable<Ticket> {
        private final DatagramConnection connection;
        private final long peer;
        private boolean waitsWithData;
        private boolean waitsWithAck;
        private long place;

        Ticket(DatagramConnection connection, long peer) {
            this.connection = connection;
            this.peer = peer;
        }

        /** Joins the queue, if the connection has a packet that may leave. */
        void offerData() {
            if (!waitsWithData && connection.hasPacket()) {
                waitsWithData = true;
                place = bytesSent + connection.bytesToGo();
                withData.add(this);
            }
        }

        void offerAck() {
            if (!waitsWithAck) {
                waitsWithAck = true;
                withAck.add(this);
            }
        }

        @Override
        public int compareTo(Ticket other) {
            return Long.compare(place, other.place);
        }
    }
}
