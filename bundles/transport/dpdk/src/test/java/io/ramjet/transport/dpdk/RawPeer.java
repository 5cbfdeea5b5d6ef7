package io.ramjet.transport.dpdk;

import io.ramjet.dpdk.Device;
import io.ramjet.dpdk.Eal;
import io.ramjet.dpdk.Mbuf;
import io.ramjet.dpdk.Port;
import io.ramjet.memory.Memory;
import java.util.ArrayDeque;
import java.util.Queue;

/** The other end of a memif link, which sends and takes whole frames. */
final class RawPeer implements AutoCloseable {
    // Its buffers have room for a few bytes more than the MTU allows.
    static final int LONGEST_FRAME = 1530;

    private final Port port;
    private final Mbufs burst = new Mbufs(Port.BURST);
    private final Queue<byte[]> received = new ArrayDeque<>();

    RawPeer(String device) {
        port = Eal.open(new Device(device), 1500, Eal.Options.DEFAULT);
    }

    void send(byte[] frame) {
        while (!offer(frame)) {
            Thread.yield();
        }
    }

    byte[] next() {
        Rig.soon().until(() -> {
            poll();
            return !received.isEmpty();
        });
        return received.remove();
    }

    @Override
    public void close() {
        port.close();
    }

    private boolean offer(byte[] frame) {
        port.lock();
        try {
            burst.take(port.pool(), 1);
            Memory.copy(frame, 0, Mbuf.reset(burst.get(0), frame.length), frame.length);
            return burst.transmit(port) == 1;
        } finally {
            burst.freeBeyond(port.pool(), 0);
            port.unlock();
        }
    }

    private void poll() {
        port.lock();
        try {
            burst.receive(port);
            for (int i = 0; i < burst.size(); i++) {
                received.add(Memory.toArray(Mbuf.frame(burst.get(i)), Mbuf.length(burst.get(i))));
            }
        } finally {
            burst.freeBeyond(port.pool(), 0);
            port.unlock();
        }
    }
}
