package io.ramjet.dpdk;

import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;
import static java.lang.foreign.ValueLayout.JAVA_SHORT;

import io.ramjet.dpdk.Layout.Item;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;

/** Gives a probed device its pool and one queue each way, and starts it. After a failure it can be tried again. */
record PortSetup(Library library, EalLog log, Device device, int id) {
    private static final int BUFFERS = 8191;
    private static final short DESCRIPTORS = 1024;
    // An Ethernet header, two VLAN tags and the CRC, for which drivers want room.
    private static final int FRAMING_BYTES = 26;
    private static final int ALIGNMENT = 64;
    private static final int USUAL_ROOM_BYTES = 2048;

    Port start(int mtu, MemifKeeper keeper) {
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment settings = arena.allocate(library.get(Item.RTE_ETH_CONF__SIZEOF), ALIGNMENT);
            settings.set(JAVA_INT, library.get(Item.RTE_ETH_CONF__RXMODE__MTU), mtu);
            int result = library.call("rte_eth_dev_configure", id, 1, 1, settings.address());
            if (result < 0) {
                throw log.failure("configure " + device.name(), result, "set a dpdk.mtu that the device takes");
            }
            int socket = library.call("rte_eth_dev_socket_id", id);
            Mempool pool = Mempool.create(log, "ramjet-" + id, BUFFERS, roomBytes(mtu), socket);

            MemorySegment counts = arena.allocateFrom(JAVA_SHORT, DESCRIPTORS, DESCRIPTORS);
            call("rte_eth_dev_adjust_nb_rx_tx_desc", id, counts.address(), counts.address() + Short.BYTES);
            call("rte_eth_rx_queue_setup", id, 0, counts.getAtIndex(JAVA_SHORT, 0), socket, 0, pool.address());
            call("rte_eth_tx_queue_setup", id, 0, counts.getAtIndex(JAVA_SHORT, 1), socket, 0);
            MemorySegment mac = arena.allocate(JAVA_LONG);
            call("rte_eth_macaddr_get", id, mac.address());
            // To start a memif client is to dial its server, which the keeper does until that is there.
            if (!device.isMemifClient()) {
                call("rte_eth_dev_start", id);
            }
            return new Port(device, id, mtu, mac.get(JAVA_LONG, 0), pool, keeper);
        }
    }

    // Given buffers as large as its own, memif takes 32 for each burst and gives most back, which delays a lone frame.
    private int roomBytes(int mtu) {
        int needed = Math.ceilDiv(mtu + FRAMING_BYTES, ALIGNMENT) * ALIGNMENT;
        return device.isMemif() ? needed : Math.ceilDiv(needed, USUAL_ROOM_BYTES) * USUAL_ROOM_BYTES;
    }

    private void call(String function, long... arguments) {
        int result = library.call(function, arguments);
        if (result < 0) {
            throw log.failure("do " + function + " on " + device.name(), result, device.mend());
        }
    }
}
