package io.ramjet.datagram;

/**
 * One loop's way to send and receive at one port. A packet is the payload of a UDP datagram, and a peer is an address
 * in the form of {@link Addresses}. Packets may be lost, repeated or reordered, but one that was damaged on its way is
 * dropped. Only its loop calls a driver, and no call blocks.
 */
public interface PacketDriver extends AutoCloseable {
    /** The most packets in one {@link #receive}, and between two calls of {@link #flush}. */
    int BURST = 32;

    /** Where a packet has the unsigned byte that picks one of a port's drivers: see {@link PacketNetwork#bind}. */
    int LANE_OFFSET = 5;

    /** The address that it was really bound to, which a listener then gives as its own. Any thread may ask. */
    long local();

    /** About how many bytes of full packets can wait for {@link #receive} without loss. Grants stay within it. */
    int capacityBytes();

    /** Hands over up to a burst of packets, and returns how many. The sink may send meanwhile. */
    int receive(Sink sink);

    /**
     * Returns room for a packet of up to the route's size, or 0 if there is none now. The next call is {@link #send}.
     */
    long reserve();

    /** Queues the packet that was written to the reserved room. */
    void send(long peer, int length);

    /** Lets the queued packets go, and returns whether none is left. If some are, it is called again soon. */
    boolean flush();

    /**
     * Called once the protocol has been idle for its time to poll, and with the duties of {@link
     * io.ramjet.spi.transport.Poller#maySleep}: any task on the loop wakes it, and it then calls {@link #receive}.
     */
    boolean maySleep();

    /** Frees the port and the buffers. If the loop has stopped, another thread calls it. */
    @Override
    void close();

    /** What takes the packets. */
    interface Sink {
        /** A packet of any length and content, which holds during the call. */
        void onPacket(long peer, long address, int length);

        /** Optional news that nothing is at that address, as from ICMP. Connections with it end at once. */
        void onUnreachable(long peer, String cause);
    }
}
