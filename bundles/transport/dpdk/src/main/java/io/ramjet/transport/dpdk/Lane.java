package io.ramjet.transport.dpdk;

import io.ramjet.datagram.Addresses;
import io.ramjet.datagram.PacketDriver;
import io.ramjet.dpdk.Mbuf;
import io.ramjet.dpdk.Port;
import io.ramjet.spi.transport.Loop;
import java.util.List;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * One loop's share of a UDP port. Whoever holds the port's lock fills its inbox, and its loop empties it. A buffer that
 * has been read is kept for the next packet that leaves, so a request and its reply cost the loop no call to the pool.
 */
final class Lane implements PacketDriver {
    static final int INBOX_FRAMES = 1024;
    // The smallest ring of a device is af_packet's, of 512 frames, and it is not this lane's alone.
    private static final int GRANTED_FRAMES = 192;
    private static final List<Obstacle> OBSTACLES = List.of(Obstacle.values());

    private final SharedPort shared;
    private final Port port;
    private final Loop loop;
    private final long local;
    // A buffer's address, or the complement of a peer that cannot be reached, with the obstacle in the lowest byte.
    private final long[] inbox = new long[INBOX_FRAMES];
    private final AtomicInteger head = new AtomicInteger();
    private volatile int tail;
    private volatile boolean asleep;
    private volatile boolean closed;
    private final Mbufs spare = new Mbufs(2 * BURST);
    private final Mbufs outgoing = new Mbufs(BURST);
    // Apart from the spare ones, which receiving adds to.
    private long reserved;

    Lane(SharedPort shared, Loop loop, long local) {
        this.shared = shared;
        this.loop = loop;
        this.local = local;
        port = shared.port();
    }

    @Override
    public long local() {
        return local;
    }

    @Override
    public int capacityBytes() {
        return GRANTED_FRAMES * shared.packetBytes();
    }

    @Override
    public int receive(Sink sink) {
        if (closed) {
            return 0;
        }
        shared.poll(this);
        int count = 0;
        while (count < BURST && head.getPlain() != tail) {
            long entry = takeFromInbox();
            count++;
            if (entry < 0) {
                sink.onUnreachable(
                        ~entry >>> Byte.SIZE, OBSTACLES.get((int) ~entry & 0xff).cause());
            } else {
                hand(entry, sink);
            }
        }
        return count;
    }

    @Override
    public long reserve() {
        if (outgoing.isFull()) {
            flush();
        }
        if (reserved == 0) {
            if (closed || (spare.isEmpty() && !refill())) {
                return 0;
            }
            reserved = spare.removeLast();
        }
        return Mbuf.reset(reserved, 0) + Frames.UDP_PAYLOAD;
    }

    @Override
    public void send(long peer, int length) {
        Frames.writeUdp(Mbuf.reset(reserved, Frames.UDP_PAYLOAD + length), local, peer, length);
        outgoing.add(reserved);
        reserved = 0;
    }

    /** What the device cannot take yet waits at the port, where every poll and the port's own thread see to it. */
    @Override
    public boolean flush() {
        if (!outgoing.isEmpty()) {
            stir();
            shared.send(this, outgoing);
        }
        return true;
    }

    @Override
    public boolean maySleep() {
        if (!asleep) {
            asleep = true;
            shared.onLaneAsleep();
        }
        return head.getPlain() == tail;
    }

    @Override
    public void close() {
        if (closed) {
            return;
        }
        flush();
        shared.whileLocked(stack -> {
            closed = true;
            while (head.getPlain() != tail) {
                long entry = takeFromInbox();
                if (entry > 0) {
                    stack.ethernet().free(entry);
                }
            }
            if (reserved != 0) {
                stack.ethernet().free(reserved);
                reserved = 0;
            }
            spare.freeBeyond(port.pool(), 0);
            stack.onLaneClosed(Addresses.port(local));
        });
        shared.forget(this);
    }

    /** Takes over a datagram, unless it is full or closed. The caller holds the port's lock. */
    boolean offer(long entry) {
        int place = tail;
        if (closed || place - head.getAcquire() == INBOX_FRAMES) {
            return false;
        }
        inbox[place & (INBOX_FRAMES - 1)] = entry;
        tail = place + 1;
        if (asleep) {
            asleep = false;
            shared.wakeLater(this);
        }
        return true;
    }

    void offerUnreachable(long peer, Obstacle obstacle) {
        offer(~(peer << Byte.SIZE | obstacle.ordinal()));
    }

    void wake() {
        try {
            loop.execute(() -> {});
        } catch (RejectedExecutionException stopped) {
            asleep = true;
        }
    }

    boolean isAsleep() {
        return asleep;
    }

    boolean isClosed() {
        return closed;
    }

    /** About how many buffers it keeps with nothing in them. */
    int idleBuffers() {
        return spare.size() + (reserved == 0 ? 0 : 1);
    }

    private void stir() {
        if (asleep) {
            asleep = false;
        }
    }

    private long takeFromInbox() {
        int place = head.getPlain();
        long entry = inbox[place & (INBOX_FRAMES - 1)];
        head.setRelease(place + 1);
        return entry;
    }

    private void hand(long mbuf, Sink sink) {
        long frame = Mbuf.frame(mbuf);
        try {
            sink.onPacket(Frames.source(frame), Frames.payload(frame), Frames.payloadBytes(frame));
        } finally {
            spare.add(mbuf);
            if (spare.isFull() || closed) {
                port.lock();
                try {
                    spare.freeBeyond(port.pool(), closed ? 0 : BURST);
                } finally {
                    port.unlock();
                }
            }
        }
    }

    private boolean refill() {
        port.lock();
        try {
            return spare.take(port.pool(), BURST) || spare.take(port.pool(), 1);
        } finally {
            port.unlock();
        }
    }
}
