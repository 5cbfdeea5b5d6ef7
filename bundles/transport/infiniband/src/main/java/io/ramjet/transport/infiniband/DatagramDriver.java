package io.ramjet.transport.infiniband;

import io.ramjet.datagram.Addresses;
import io.ramjet.datagram.PacketDriver;
import io.ramjet.memory.Pages;
import io.ramjet.spi.transport.Loop;
import io.ramjet.transport.infiniband.Counters.Counter;
import io.ramjet.transport.infiniband.DatagramNetwork.Way;
import io.ramjet.verbs.AddressHandle;
import io.ramjet.verbs.CompletionQueue;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Queue;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One loop's datagrams at one port. It makes a queue pair for each of this machine's addresses when the first peer
 * needs it, and after that a peer costs only an address handle.
 */
final class DatagramDriver implements PacketDriver {
    private static final Logger LOG = LoggerFactory.getLogger(DatagramDriver.class);
    private static final int MAX_PEERS = 16_384;
    private static final long COMPLAINT_INTERVAL_NS = 10_000_000_000L;

    private final Fabric fabric;
    private final DatagramNetwork network;
    private final Loop loop;
    private final long local;
    private final Runnable onClosed;
    private final LongTable<Peer> peers = new LongTable<>();
    // Every handle, oldest first, also those that have been replaced.
    private final Queue<Peer> handles = new ArrayDeque<>();
    private volatile DatagramPair[] pairs = {};
    private long room;
    private long complainedAtNs = System.nanoTime() - COMPLAINT_INTERVAL_NS;
    private boolean closed;

    private static final class Peer {
        private final long address;
        private final DatagramPair pair;
        private final AddressHandle handle;
        private final int queuePair;
        // The way that the handle was made from, or was known when a packet showed a better one.
        private @Nullable Way way;
        private int generation;
        private long sent;
        private boolean used;

        Peer(long address, DatagramPair pair, AddressHandle handle, int queuePair) {
            this.address = address;
            this.pair = pair;
            this.handle = handle;
            this.queuePair = queuePair;
        }
    }

    DatagramDriver(Fabric fabric, DatagramNetwork network, Loop loop, long local, Runnable onClosed) {
        this.fabric = fabric;
        this.network = network;
        this.loop = loop;
        this.local = local;
        this.onClosed = onClosed;
    }

    /** The queue pair at this address of the machine. Any thread may ask. */
    synchronized DatagramPair pairAt(int host) throws IOException {
        if (closed) {
            throw new IOException("the port is closed");
        }
        for (DatagramPair pair : pairs) {
            if (pair.host() == host) {
                return pair;
            }
        }
        DatagramPair[] more = Arrays.copyOf(pairs, pairs.length + 1);
        DatagramPair fresh = new DatagramPair(fabric, loop, Addresses.of(host, Addresses.port(local)));
        more[more.length - 1] = fresh;
        pairs = more;
        // The loop may be asleep, and only arms the queues that it knows.
        loop.execute(() -> {});
        return fresh;
    }

    @Override
    public long local() {
        return local;
    }

    @Override
    public int capacityBytes() {
        DatagramPair[] all = pairs;
        return Queues.RECEIVES / 2 * (all.length == 0 ? 1024 : all[0].payloadBytes());
    }

    @Override
    public int receive(Sink sink) {
        int total = 0;
        for (DatagramPair pair : pairs) {
            Queues queues = pair.queues();
            CompletionQueue batch = queues.completions();
            int count = queues.poll();
            for (int i = 0; i < count; i++) {
                long id = batch.id(i);
                if (!Queues.isReceive(id)) {
                    pair.onSent(id);
                    continue;
                }
                total++;
                try {
                    deliver(pair, i, sink);
                } catch (IOException | RuntimeException e) {
                    drop(e);
                }
                queues.repost(id);
            }
        }
        return total;
    }

    @Override
    public long reserve() {
        for (DatagramPair pair : pairs) {
            if (!pair.hasRoom()) {
                return 0;
            }
        }
        if (room == 0) {
            room = Pages.allocate(DatagramPair.MAX_MTU_BYTES);
        }
        return room;
    }

    @Override
    public void send(long address, int length) {
        try {
            Peer peer = find(address);
            boolean sent = peer != null
                    && length <= peer.pair.payloadBytes()
                    && peer.pair.send(address, peer.handle, peer.queuePair, room, length);
            if (peer != null) {
                peer.sent = peer.pair.posted();
                peer.used = true;
            }
            fabric.counters().count(sent ? Counter.DATAGRAM_SENDS : Counter.DROPPED_DATAGRAMS);
        } catch (IOException e) {
            drop(e);
        }
    }

    @Override
    public boolean flush() {
        return true;
    }

    @Override
    public boolean maySleep() {
        for (DatagramPair pair : pairs) {
            if (!pair.queues().maySleep()) {
                return false;
            }
        }
        return true;
    }

    @Override
    public synchronized void close() {
        if (closed) {
            return;
        }
        closed = true;
        for (DatagramPair pair : pairs) {
            pair.close();
        }
        pairs = new DatagramPair[0];
        handles.forEach(peer -> peer.handle.close());
        if (room != 0) {
            Pages.free(room);
        }
        onClosed.run();
    }

    private void deliver(DatagramPair pair, int index, Sink sink) throws IOException {
        CompletionQueue batch = pair.queues().completions();
        long buffer = pair.queues().received(batch.id(index));
        long header = buffer + AddressHandle.HEADER_BYTES;
        int length = batch.length(index) - AddressHandle.HEADER_BYTES;
        if (!batch.succeeded(index) || !pair.accepts(header, length)) {
            fabric.counters().count(Counter.DROPPED_DATAGRAMS);
            return;
        }
        long address = DatagramPair.sender(header);
        Peer peer = peers.get(address);
        int queuePair = batch.sourceQueuePair(index);
        if (peer == null || peer.queuePair != queuePair) {
            makeRoom();
            AddressHandle back = AddressHandle.back(pair.domain(), batch, index, buffer, pair.devicePort());
            add(new Peer(address, pair, back, queuePair), network.generation(), network.way(address));
            network.reach(Addresses.host(address), pair.host(), pair.payloadBytes());
        }
        sink.onPacket(address, header + DatagramPair.HEADER_BYTES, length - DatagramPair.HEADER_BYTES);
    }

    private @Nullable Peer find(long address) throws IOException {
        Peer peer = peers.get(address);
        int generation = network.generation();
        if (peer != null && peer.generation == generation) {
            return peer;
        }
        Way way = network.way(address);
        if (peer != null && (way == null || isSame(way, peer.way))) {
            peer.generation = generation;
            return peer;
        }
        if (way == null) {
            return null;
        }
        DatagramPair pair = pairAt(way.localHost());
        makeRoom();
        AddressHandle handle = AddressHandle.of(pair.domain(), way.route());
        return add(new Peer(address, pair, handle, way.route().queuePair()), generation, way);
    }

    private static boolean isSame(Way way, @Nullable Way other) {
        return other != null
                && way.localHost() == other.localHost()
                && way.route().queuePair() == other.route().queuePair()
                && Arrays.equals(way.route().attributes(), other.route().attributes());
    }

    private Peer add(Peer peer, int generation, @Nullable Way way) {
        peer.generation = generation;
        peer.way = way;
        peers.remove(peer.address);
        peers.add(peer.address, peer);
        handles.add(peer);
        return peer;
    }

    // The oldest that has not been used since its last turn goes. Its next packet would bring it back.
    private void makeRoom() {
        while (handles.size() >= MAX_PEERS) {
            Peer oldest = handles.remove();
            if (oldest.used || !oldest.pair.hasCompleted(oldest.sent)) {
                oldest.used = false;
                handles.add(oldest);
            } else {
                if (oldest.equals(peers.get(oldest.address))) {
                    peers.remove(oldest.address);
                }
                oldest.handle.close();
            }
        }
    }

    private void drop(Exception cause) {
        fabric.counters().count(Counter.DROPPED_DATAGRAMS);
        long nowNs = System.nanoTime();
        if (nowNs - complainedAtNs >= COMPLAINT_INTERVAL_NS) {
            complainedAtNs = nowNs;
            LOG.warn("Dropping InfiniBand datagrams: {}", cause.toString());
        }
    }
}
