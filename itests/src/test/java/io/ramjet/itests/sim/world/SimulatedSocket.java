package io.ramjet.itests.sim.world;

import io.ramjet.datagram.PacketDriver;
import io.ramjet.datagram.PacketNetwork;
import io.ramjet.memory.Memory;
import io.ramjet.memory.NativeBuffer;
import java.util.ArrayDeque;
import java.util.Queue;
import java.util.function.Consumer;

/** A port for datagrams, whose queue overflows while its thread stands still. */
final class SimulatedSocket implements PacketDriver {
    private static final int QUEUE_PACKETS = 256;

    private final Datagrams datagrams;
    private final SimulatedProcess process;
    private final PollingThread thread;
    private final long local;
    private final Queue<Consumer<Sink>> arrivals = new ArrayDeque<>();
    private final NativeBuffer room = new NativeBuffer();

    SimulatedSocket(Datagrams datagrams, SimulatedProcess process, PollingThread thread, long local) {
        this.datagrams = datagrams;
        this.process = process;
        this.thread = thread;
        this.local = local;
        if (process.isAlive()) {
            datagrams.sockets.put(local, this);
            process.atEnd(() -> datagrams.sockets.remove(local, this));
        }
    }

    Machine machine() {
        return process.machine;
    }

    void take(Consumer<Sink> arrival) {
        if (arrivals.size() < QUEUE_PACKETS) {
            arrivals.add(arrival);
            thread.wake();
        }
    }

    @Override
    public long local() {
        return local;
    }

    @Override
    public int capacityBytes() {
        return QUEUE_PACKETS * PacketNetwork.MIN_PACKET_BYTES;
    }

    @Override
    public int receive(Sink sink) {
        int count = 0;
        for (; count < BURST && !arrivals.isEmpty() && process.isAlive(); count++) {
            arrivals.remove().accept(sink);
        }
        return count;
    }

    @Override
    public long reserve() {
        return room.reserve(PacketNetwork.MIN_PACKET_BYTES);
    }

    @Override
    public void send(long peer, int length) {
        if (process.isAlive()) {
            datagrams.carry(this, peer, Memory.toArray(room.address(), length));
        }
    }

    @Override
    public boolean flush() {
        return true;
    }

    @Override
    public boolean maySleep() {
        return arrivals.isEmpty();
    }

    @Override
    public void close() {
        datagrams.sockets.remove(local, this);
        room.close();
    }
}
