package io.ramjet.transport.dpdk;

import io.ramjet.dpdk.Mbuf;
import io.ramjet.dpdk.Port;
import java.util.Arrays;
import java.util.concurrent.atomic.AtomicLongArray;
import java.util.function.ObjLongConsumer;

/**
 * Brings IPv4 frames to their next hop: it speaks ARP, holds frames until that is answered, and queues what the device
 * cannot take yet. Every call is under the port's lock, and takes over the buffer that it is given.
 */
final class Ethernet {
    static final int MAX_HELD = 128;
    static final int MAX_BACKLOG = 2048;
    // In the port's ticks, which stand still while the process does.
    private static final int PATIENCE_TICKS = 80;

    private final Port port;
    private final Subnet subnet;
    private final ObjLongConsumer<Obstacle> onUndeliverable;
    private final AtomicLongArray counts = new AtomicLongArray(Counter.values().length);
    private final Neighbours neighbours = new Neighbours();
    private final Mbufs backlog = new Mbufs(MAX_BACKLOG);
    private final Mbufs held = new Mbufs(MAX_HELD);
    private final long[] heldSince = new long[MAX_HELD];
    private final Mbufs single = new Mbufs(1);
    // Its link is down when its client has gone, and so there is nothing to wait for.
    private final boolean isMemifServer;
    private int link;
    private int unansweredDials;
    private long tick;
    private int stalledTicks;

    /** The consumer is shown each frame whose next hop cannot be reached. */
    Ethernet(Port port, Subnet subnet, ObjLongConsumer<Obstacle> onUndeliverable) {
        this.port = port;
        this.subnet = subnet;
        this.onUndeliverable = onUndeliverable;
        isMemifServer = port.device().isMemif() && !port.device().isMemifClient();
    }

    /** Any thread may ask. */
    long count(Counter counter) {
        return counts.getOpaque(counter.ordinal());
    }

    void add(Counter counter, int amount) {
        counts.setOpaque(counter.ordinal(), counts.getPlain(counter.ordinal()) + amount);
    }

    void drop(long mbuf, Counter reason) {
        add(reason, 1);
        free(mbuf);
    }

    void free(long mbuf) {
        single.add(mbuf);
        single.freeBeyond(port.pool(), 0);
    }

    /** Queues a frame whose IPv4 part is written. */
    void send(long mbuf) {
        forward(mbuf, tick);
    }

    /** Lets queued frames go, and returns whether any did. */
    boolean transmit() {
        if (backlog.isEmpty()) {
            return false;
        }
        int sent = backlog.transmit(port);
        if (sent > 0) {
            add(Counter.FRAMES_SENT, sent);
            stalledTicks = 0;
        }
        return sent > 0;
    }

    void onArp(long mbuf) {
        long frame = Mbuf.frame(mbuf);
        if (!ArpFrames.isWellFormed(frame, Mbuf.length(mbuf))) {
            drop(mbuf, Counter.DROPPED_MALFORMED_FRAMES);
            return;
        }
        int sender = ArpFrames.senderHost(frame);
        long senderMac = ArpFrames.senderMac(frame);
        boolean addressed = ArpFrames.targetHost(frame) == subnet.host();
        if (sender == subnet.host()) {
            drop(mbuf, senderMac == port.mac() ? Counter.DROPPED_FOREIGN_FRAMES : Counter.DROPPED_ADDRESS_CONFLICTS);
            return;
        }
        if (addressed && ArpFrames.isRequest(frame)) {
            ArpFrames.write(Mbuf.reset(mbuf, ArpFrames.BYTES), port.mac(), subnet.host(), senderMac, sender);
            queue(mbuf);
        } else {
            free(mbuf);
        }
        if (subnet.isNeighbour(sender)) {
            neighbours.learn(sender, senderMac, addressed, tick);
            retryHeld();
        }
    }

    /** After a change of the link, other hosts may be on it, and those there may know another Ethernet address. */
    void followLink() {
        int now = port.link();
        if (now != link) {
            link = now;
            neighbours.clear();
            dropBacklog();
            ask(subnet.host());
            retryHeld();
        }
        // Frames that waited on for a server that has gone would, when they gave up, end calls to its successor.
        if (now == 0 && unansweredDials != port.unansweredDials()) {
            unansweredDials = port.unansweredDials();
            Arrays.fill(heldSince, tick - PATIENCE_TICKS - 1);
            retryHeld();
        }
    }

    void onTick() {
        tick++;
        retryHeld();
        if (!backlog.isEmpty() && ++stalledTicks > PATIENCE_TICKS) {
            dropBacklog();
        }
    }

    void close() {
        transmit();
        dropBacklog();
        held.freeBeyond(port.pool(), 0);
    }

    private void forward(long mbuf, long since) {
        long frame = Mbuf.frame(mbuf);
        int hop = subnet.nextHop(Frames.destinationHost(frame));
        boolean hopeless = hop == 0 || (link == 0 && isMemifServer);
        long mac = hopeless ? 0 : neighbours.macOf(hop, tick);
        if (!hopeless && neighbours.isTimeToAsk(hop, tick)) {
            ask(hop);
        }
        if (mac != 0) {
            Frames.address(frame, port.mac(), mac, Frames.IPV4);
            queue(mbuf);
        } else if (hopeless || tick - since > PATIENCE_TICKS) {
            onUndeliverable.accept(
                    hop == 0 ? Obstacle.NO_ROUTE : link == 0 ? Obstacle.LINK_DOWN : Obstacle.NO_ARP_REPLY, frame);
            drop(mbuf, Counter.DROPPED_UNREACHABLE);
        } else if (held.isFull()) {
            drop(mbuf, Counter.DROPPED_UNREACHABLE);
        } else {
            heldSince[held.size()] = since;
            held.add(mbuf);
        }
    }

    // Those that are held again overwrite only places that have been read.
    private void retryHeld() {
        int count = held.size();
        held.clear();
        for (int i = 0; i < count; i++) {
            forward(held.get(i), heldSince[i]);
        }
    }

    private void ask(int host) {
        if (link != 0 && single.take(port.pool(), 1)) {
            long mbuf = single.removeLast();
            ArpFrames.write(Mbuf.reset(mbuf, ArpFrames.BYTES), port.mac(), subnet.host(), 0, host);
            queue(mbuf);
        }
    }

    private void queue(long mbuf) {
        if (backlog.isFull()) {
            drop(mbuf, Counter.DROPPED_UNSENT_FRAMES);
        } else {
            backlog.add(mbuf);
        }
    }

    private void dropBacklog() {
        add(Counter.DROPPED_UNSENT_FRAMES, backlog.size());
        backlog.freeBeyond(port.pool(), 0);
        stalledTicks = 0;
    }
}
