package io.ramjet.transport.infiniband;

import io.ramjet.datagram.Addresses;
import io.ramjet.memory.Memory;
import io.ramjet.spi.transport.Loop;
import io.ramjet.verbs.AddressHandle;
import io.ramjet.verbs.CmId;
import io.ramjet.verbs.Domain;
import io.ramjet.verbs.QueuePair;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Deque;

/**
 * An unreliable queue pair at one of this machine's addresses, with its queues and buffers. Each datagram has a header
 * before the protocol's packet.
 *
 * <pre>
 * 0 "RJI" and the version | 4 sender's host | 8 receiver's host | 12 sender's port | 14 receiver's port   little-endian
 * </pre>
 */
final class DatagramPair implements AutoCloseable {
    static final int HEADER_BYTES = 16;
    static final int MAX_MTU_BYTES = 4096;

    private static final int MAGIC = 0x01494a52;
    private static final int FROM_HOST = 4;
    private static final int TO_HOST = 8;
    private static final int FROM_PORT = 12;
    private static final int TO_PORT = 14;
    private static final int DEPTH = 128;

    private final long local;
    private final Deque<Runnable> closers = new ArrayDeque<>();
    private final Device device;
    private final int devicePort;
    private final int payloadBytes;
    private final Queues queues;
    private final Slab sendBuffers;
    private final QueuePair pair;
    private long posted;
    private long completed;

    DatagramPair(Fabric fabric, Loop loop, long local) throws IOException {
        this.local = local;
        CmId id = fabric.newId(false);
        try {
            id.bind(DatagramNetwork.socketAddress(Addresses.host(local), 0));
            device = fabric.device(id.device());
            devicePort = id.devicePort();
            payloadBytes = payloadBytes(device.domain().mtuBytes(devicePort));
            sendBuffers = Slab.map(device, DEPTH * MAX_MTU_BYTES, Domain.Access.LOCAL);
            closers.push(sendBuffers::close);
            queues = new Queues(device, AddressHandle.HEADER_BYTES + MAX_MTU_BYTES, DEPTH, fabric.sentry(), loop);
            closers.push(queues::close);
            pair = queues.newPair(id, DEPTH);
            closers.push(pair::close);
        } catch (IOException | RuntimeException e) {
            id.close();
            close();
            throw e;
        }
    }

    static int payloadBytes(int mtuBytes) throws IOException {
        if (mtuBytes < 1024) {
            throw new IOException("datagrams need an MTU of 1024, and the port has " + mtuBytes + "; raise it");
        }
        return Math.min(mtuBytes, MAX_MTU_BYTES) - HEADER_BYTES;
    }

    static long sender(long header) {
        return address(header + FROM_HOST, header + FROM_PORT);
    }

    int host() {
        return Addresses.host(local);
    }

    int payloadBytes() {
        return payloadBytes;
    }

    Queues queues() {
        return queues;
    }

    QueuePair queuePair() {
        return pair;
    }

    Domain domain() {
        return device.domain();
    }

    int devicePort() {
        return devicePort;
    }

    /** Whether a datagram is of this version and for this address. A queue pair's number may have been another's. */
    boolean accepts(long header, int length) {
        return length >= HEADER_BYTES
                && Memory.getInt(header) == MAGIC
                && address(header + TO_HOST, header + TO_PORT) == local;
    }

    boolean hasRoom() {
        return posted - completed < DEPTH;
    }

    /** How many datagrams have been sent. */
    long posted() {
        return posted;
    }

    /** Whether the device is done with so many of the first. */
    boolean hasCompleted(long count) {
        return completed >= count;
    }

    void onSent(long id) {
        completed = Math.max(completed, id + 1);
    }

    /** Copies a packet and sends it. Returns false if the device refused it. */
    boolean send(long peer, AddressHandle way, int queuePair, long packet, int length) {
        long buffer = sendBuffers.address() + posted % DEPTH * MAX_MTU_BYTES;
        Memory.putInt(buffer, MAGIC);
        Memory.putInt(buffer + FROM_HOST, Addresses.host(local));
        Memory.putInt(buffer + TO_HOST, Addresses.host(peer));
        Memory.putShort(buffer + FROM_PORT, (short) Addresses.port(local));
        Memory.putShort(buffer + TO_PORT, (short) Addresses.port(peer));
        Memory.copy(packet, buffer + HEADER_BYTES, length);
        int key = sendBuffers.keys().localKey();
        boolean taken = pair.sendTo(posted, way, queuePair, buffer, HEADER_BYTES + length, key);
        posted += taken ? 1 : 0;
        return taken;
    }

    @Override
    public void close() {
        while (!closers.isEmpty()) {
            closers.pop().run();
        }
    }

    private static long address(long host, long port) {
        return Addresses.of(Memory.getInt(host), Short.toUnsignedInt(Memory.getShort(port)));
    }
}
