package io.ramjet.transport.dpdk;

import io.ramjet.datagram.Addresses;
import io.ramjet.datagram.PacketDriver;
import io.ramjet.dpdk.Mbuf;
import io.ramjet.dpdk.Port;
import io.ramjet.memory.Memory;
import java.io.IOException;
import java.util.Arrays;
import java.util.Objects;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.IntFunction;
import org.jspecify.annotations.Nullable;

/**
 * IPv4, UDP and ICMP for one port: it checks the frames that come, and sorts them into lanes by their UDP port. Every
 * call is under the port's lock.
 */
final class IpStack {
    private static final int PORTS = 1 << 16;
    private static final int FIRST_FREE_PORT = 49_152;
    private static final int ICMP_PER_TICK = 10;

    private final Port port;
    private final Subnet subnet;
    private final Ethernet ethernet;
    private final boolean fromKernel;
    private final Mbufs arrived = new Mbufs(Port.BURST);
    // By UDP port. A lane that has closed stays until the others of its port have.
    private final Lane[] @Nullable [] lanes = new Lane[PORTS][];
    private int icmpLeft = ICMP_PER_TICK;

    IpStack(Port port, Subnet subnet) {
        this.port = port;
        this.subnet = subnet;
        ethernet = new Ethernet(port, subnet, this::onUndeliverable);
        fromKernel = port.device().isKernelBacked();
    }

    Ethernet ethernet() {
        return ethernet;
    }

    /** Gives a UDP port, or with 0 any free one, to the lanes that the factory makes for it. */
    Lane[] bind(int wanted, IntFunction<Lane[]> factory) throws IOException {
        int number = wanted == 0 ? freePort() : wanted;
        if (lanes[number] != null) {
            throw new IOException("the port is in use");
        }
        Lane[] made = factory.apply(number);
        lanes[number] = made;
        return made;
    }

    /** Frees a UDP port if none of its lanes is open. */
    void onLaneClosed(int number) {
        if (Arrays.stream(Objects.requireNonNull(lanes[number])).allMatch(Lane::isClosed)) {
            lanes[number] = null;
        }
    }

    /** Takes in a burst and lets out what waits, and returns whether there was either. */
    boolean poll() {
        arrived.receive(port);
        // After the burst, so that frames of a new link never meet what was known of the old.
        ethernet.followLink();
        int count = arrived.size();
        if (count > 0) {
            arrived.clear();
            ethernet.add(Counter.FRAMES_RECEIVED, count);
            for (int i = 0; i < count; i++) {
                onFrame(arrived.get(i));
            }
        }
        boolean sent = ethernet.transmit();
        return sent || count > 0;
    }

    /** Takes over datagrams whose IPv4 and UDP headers are written. Those for this host never reach the device. */
    void send(Mbufs datagrams) {
        ethernet.followLink();
        for (int i = 0; i < datagrams.size(); i++) {
            long mbuf = datagrams.get(i);
            long frame = Mbuf.frame(mbuf);
            if (Frames.destinationHost(frame) != subnet.host()) {
                ethernet.send(mbuf);
            } else if (!deliver(mbuf, frame)) {
                onUndeliverable(Obstacle.PORT_CLOSED, frame);
                ethernet.drop(mbuf, Counter.DROPPED_CLOSED_PORT);
            }
        }
        datagrams.clear();
        ethernet.transmit();
    }

    void onTick() {
        icmpLeft = ICMP_PER_TICK;
        ethernet.onTick();
    }

    private void onFrame(long mbuf) {
        long frame = Mbuf.frame(mbuf);
        int length = Mbuf.length(mbuf);
        if (Mbuf.isChained(mbuf) || length > Frames.ETHERNET_BYTES + port.mtu()) {
            ethernet.drop(mbuf, Counter.DROPPED_OVERSIZED_FRAMES);
        } else if (length < Frames.ETHERNET_BYTES) {
            ethernet.drop(mbuf, Counter.DROPPED_MALFORMED_FRAMES);
        } else {
            long to = Frames.destinationMac(frame);
            int type = Frames.type(frame);
            if (type == Frames.IPV4 && to == port.mac()) {
                onIp(mbuf, frame, length);
            } else if (type == Frames.ARP && (to == port.mac() || to == Frames.BROADCAST)) {
                ethernet.onArp(mbuf);
            } else {
                ethernet.drop(mbuf, Counter.DROPPED_FOREIGN_FRAMES);
            }
        }
    }

    private void onIp(long mbuf, long frame, int length) {
        Counter fault = faultOf(frame, length);
        if (fault != null) {
            ethernet.drop(mbuf, fault);
        } else if (Frames.protocol(frame) == Frames.ICMP) {
            onIcmp(mbuf, frame);
        } else if (!deliver(mbuf, frame)) {
            ethernet.add(Counter.DROPPED_CLOSED_PORT, 1);
            answer(mbuf, frame, Frames.turnIntoPortUnreachable(frame));
        }
    }

    private @Nullable Counter faultOf(long frame, int length) {
        Counter fault = Frames.checkIp(frame, length);
        if (fault != null) {
            return fault;
        }
        if (Frames.destinationHost(frame) != subnet.host()) {
            return Counter.DROPPED_FOREIGN_FRAMES;
        }
        int source = Frames.sourceHost(frame);
        if (source == subnet.host() || !subnet.isUnicast(source)) {
            return Counter.DROPPED_MALFORMED_FRAMES;
        }
        return switch (Frames.protocol(frame)) {
            case Frames.UDP -> Frames.checkUdp(frame, fromKernel);
            case Frames.ICMP -> Frames.isIntactIcmp(frame) ? null : Counter.DROPPED_BAD_CHECKSUM;
            default -> Counter.DROPPED_FOREIGN_FRAMES;
        };
    }

    private void onIcmp(long mbuf, long frame) {
        long undelivered = Frames.undelivered(frame);
        if (Frames.isEchoRequest(frame)) {
            answer(mbuf, frame, Frames.turnIntoEchoReply(frame));
        } else if (undelivered != 0 && Frames.sourceHost(undelivered) == subnet.host()) {
            onUndeliverable(
                    Frames.isPortUnreachable(frame) ? Obstacle.PORT_CLOSED : Obstacle.ROUTER_GAVE_UP, undelivered);
            ethernet.free(mbuf);
        } else {
            ethernet.drop(mbuf, Counter.DROPPED_FOREIGN_FRAMES);
        }
    }

    private void answer(long mbuf, long frame, int length) {
        if (icmpLeft == 0) {
            ethernet.free(mbuf);
        } else {
            icmpLeft--;
            Memory.copy(frame, Mbuf.reset(mbuf, length), length);
            ethernet.send(mbuf);
        }
    }

    /** Returns false, and leaves the buffer to the caller, if the datagram's port is closed. */
    private boolean deliver(long mbuf, long frame) {
        Lane[] bound = lanes[Addresses.port(Frames.destination(frame))];
        if (bound == null) {
            return false;
        }
        boolean steered = bound.length > 1 && Frames.payloadBytes(frame) > PacketDriver.LANE_OFFSET;
        Lane lane = bound[steered ? Wire.get8(Frames.payload(frame) + PacketDriver.LANE_OFFSET) % bound.length : 0];
        if (!lane.offer(mbuf)) {
            ethernet.drop(mbuf, lane.isClosed() ? Counter.DROPPED_CLOSED_PORT : Counter.DROPPED_INBOX_FULL);
        }
        return true;
    }

    private void onUndeliverable(Obstacle obstacle, long frame) {
        Lane[] bound = Frames.protocol(frame) == Frames.UDP ? lanes[Addresses.port(Frames.source(frame))] : null;
        if (bound != null) {
            for (Lane lane : bound) {
                lane.offerUnreachable(Frames.destination(frame), obstacle);
            }
        }
    }

    // From a random start, so that a successor rarely gets what was meant for the last process.
    private int freePort() throws IOException {
        int choices = PORTS - FIRST_FREE_PORT;
        int start = ThreadLocalRandom.current().nextInt(choices);
        for (int i = 0; i < choices; i++) {
            int number = FIRST_FREE_PORT + (start + i) % choices;
            if (lanes[number] == null) {
                return number;
            }
        }
        throw new IOException("no port is free");
    }
}
