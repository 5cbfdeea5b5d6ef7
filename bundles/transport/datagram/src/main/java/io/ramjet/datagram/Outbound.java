package io.ramjet.datagram;

import io.ramjet.datagram.Counters.Count;

/** The sending half of a connection: it keeps bytes until they are acknowledged, and cuts them into packets. */
final class Outbound {
    private final StreamBuffer buffer;
    private final Flight flight = new Flight();
    private final Counters counters;
    private final int payloadBytes;
    // Offsets: where what has left ends, where the user's bytes end, and how far the peer lets them go.
    private long sent;
    private long written;
    private long limit = Inbound.ALLOWANCE_BYTES;
    private boolean ended;
    private long lastNumber;
    private int lastKind;

    Outbound(BufferPool pool, Counters counters, int packetBytes) {
        buffer = new StreamBuffer(pool);
        this.counters = counters;
        payloadBytes = packetBytes - Packet.HEADER_BYTES;
    }

    void append(long address, int length) {
        buffer.write(written, address, length);
        written += length;
    }

    void end() {
        ended = true;
    }

    long unsent() {
        return Math.max(0, written - sent);
    }

    long acked() {
        return flight.acked();
    }

    /** Whether the peer has everything, the end too if there is one. */
    boolean isSettled() {
        return flight.acked() == (ended ? written + 1 : written);
    }

    boolean hasInFlight() {
        return !flight.isEmpty();
    }

    boolean hasLost() {
        return flight.hasLost();
    }

    boolean hasPacket() {
        return (flight.hasLost() || hasNewPacket()) && flight.hasRoom();
    }

    /** Writes the next packet's payload and its place in the stream, and returns the payload's length. */
    int writePacket(long packet) {
        boolean again = flight.hasLost();
        long start = sent;
        long end;
        lastNumber++;
        if (again) {
            int index = flight.resend(lastNumber);
            start = flight.start(index);
            end = flight.end(index);
            counters.add(Count.PACKETS_RESENT);
        } else {
            end = sent == written ? sent + 1 : Math.min(Math.min(written, limit), sent + payloadBytes);
            flight.add(end, lastNumber);
            sent = end;
        }
        int bytes = (int) (Math.min(end, written) - start);
        buffer.read(start, packet + Packet.HEADER_BYTES, bytes);
        writePlace(packet, start, bytes);
        boolean urgent = again || bytes == 0 || (unsent() > 0 && !hasPacket());
        lastKind = (bytes == 0 ? Packet.END : Packet.DATA) | (urgent ? Packet.ANSWER : 0);
        return bytes;
    }

    /** The kind of the packet that was last written. It asks for an answer if the stream waits for one. */
    int lastKind() {
        return lastKind;
    }

    /**
     * Writes the stream's place into an ACK, and returns its number. A probe's leaps, so that its echo shows every
     * packet before it to have arrived or to be lost.
     */
    long writeAck(long packet, boolean isProbe) {
        lastNumber += isProbe ? Flight.REORDERING : 0;
        writePlace(packet, Math.min(sent, written), 0);
        return lastNumber;
    }

    /** Whether a peer that keeps to the protocol could have said what this header says. */
    boolean isPossible(long packet) {
        long acked = Packet.acked(packet);
        return acked >= 0 && acked <= sent && Packet.window(packet) >= 0 && seenNumber(packet) <= lastNumber;
    }

    /** Takes in what a header acknowledges and allows, and returns whether either is new. */
    boolean onHeader(long packet) {
        long acked = Packet.acked(packet);
        long allowed = acked + Packet.window(packet);
        boolean unblocked = allowed > limit && written > limit;
        limit = Math.max(limit, allowed);
        if (acked <= flight.acked()) {
            return unblocked;
        }
        flight.acknowledge(acked);
        buffer.release(acked);
        return true;
    }

    /** Takes in an ACK's runs, and returns whether they show a new loss. */
    boolean onRuns(long packet, int runs) {
        return flight.compare(packet, runs, seenNumber(packet), lastNumber);
    }

    /** The whole number of which a header echoes the low half. */
    long seenNumber(long packet) {
        return lastNumber - ((int) lastNumber - Packet.echo(packet));
    }

    void free() {
        buffer.clear();
    }

    // A packet that the limit would cut short waits for the answers that are due, since they move the limit.
    private boolean hasNewPacket() {
        if (sent >= written) {
            return ended && sent == written;
        }
        return limit >= Math.min(written, sent + payloadBytes) || (limit > sent && flight.isEmpty());
    }

    private void writePlace(long packet, long offset, int bytes) {
        Packet.putSending(packet, offset, Math.clamp(written - offset - bytes, 0, Integer.MAX_VALUE), (int) lastNumber);
    }
}
