package io.ramjet.datagram;

import io.ramjet.spi.transport.Loop;
import java.io.IOException;
import java.util.List;
import java.util.Map;

/** Where one transport gets its drivers. Any thread may call it, loops too, so no call waits for a loop. */
public interface PacketNetwork extends AutoCloseable {
    /** The least packet that every route carries: that of IPv4's least MTU, 576. */
    int MIN_PACKET_BYTES = 548;

    /** The most that the protocol puts in a packet, whatever the route. */
    int MAX_PACKET_BYTES = 16 << 10;

    /** The mechanism in force, for the node's status. */
    String mechanism();

    /**
     * How a peer is reached. It is asked once for each end of a connection, which then keeps to the smaller packet.
     *
     * @throws IOException if there is no route, with the cause alone as its message
     */
    Route route(long peer) throws IOException;

    /**
     * Binds a port, and returns drivers for the first few loops: one at least, and at best all. Host 0 is every
     * address, and port 0 is any free port. A packet should go to the driver whose index is its {@linkplain
     * PacketDriver#LANE_OFFSET lane} modulo their number. A hash of its source will do too, though it spreads
     * connections less evenly.
     *
     * @throws IOException if the address is taken or is not this network's, with the cause alone as its message
     */
    List<PacketDriver> bind(long address, List<Loop> loops) throws IOException;

    /** What its drivers have counted. A name that the protocol counts too, such as buffers_in_use, gets the sum. */
    default Map<String, Long> statistics() {
        return Map.of();
    }

    /** Called once, after every driver has been closed. */
    @Override
    void close();

    /** The host that packets leave from, and the most bytes in one: the MTU less 28 for the IPv4 and UDP headers. */
    record Route(int localHost, int packetBytes) {}
}
