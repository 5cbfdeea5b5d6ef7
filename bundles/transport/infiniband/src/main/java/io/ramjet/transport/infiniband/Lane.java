package io.ramjet.transport.infiniband;

import io.ramjet.poll.Pace;
import io.ramjet.spi.transport.Loop;
import io.ramjet.spi.transport.Poller;
import io.ramjet.spi.transport.RemoteRegion;
import io.ramjet.transport.infiniband.Counters.Counter;
import io.ramjet.verbs.CmEvent;
import io.ramjet.verbs.CmId;
import io.ramjet.verbs.CompletionQueue;
import io.ramjet.verbs.Domain.Access;
import io.ramjet.verbs.QueuePair;
import io.ramjet.verbs.VerbsException;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.RejectedExecutionException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The reliable connections of one loop on one device, with the queues and buffers that they share. Any thread may make
 * it, make a queue pair on it, and hand it a link. The rest is the loop's.
 */
final class Lane implements Poller {
    private static final Logger LOG = LoggerFactory.getLogger(Lane.class);
    private static final long TICK_NS = 1_000_000_000;
    // A queue pair that is destroyed before its flushed receives are taken loses the shared queue their buffers.
    private static final long FLUSH_NS = 50_000_000;
    private static final int MIB = 1 << 20;

    private final Fabric fabric;
    private final Device device;
    private final Loop loop;
    private final Pace pace;
    private final Queues queues;
    private final BufferPool messages;
    private final BufferPool chunks;
    private final BufferPool landings;
    private final BufferPool records;
    private final LongTable<Link> byQueuePair = new LongTable<>();
    // Those that have a queue pair, and those whose user has not heard of the close.
    private final Set<Link> paired = Collections.newSetFromMap(new IdentityHashMap<>());
    private final Set<Link> unclosed = Collections.newSetFromMap(new IdentityHashMap<>());
    private final Set<Link> starved = Collections.newSetFromMap(new IdentityHashMap<>());
    private final Queue<Link> due = new ArrayDeque<>();
    private boolean polling;
    private boolean closed;

    Lane(Fabric fabric, Device device, Loop loop) throws IOException {
        this.fabric = fabric;
        this.device = device;
        this.loop = loop;
        pace = new Pace(fabric.settings().pollUs());
        messages = new BufferPool(device, Access.LOCAL, Frame.EAGER_BYTES, 32 * MIB);
        chunks = new BufferPool(device, Access.REMOTE_READ, Frame.CHUNK_BYTES, 8 * MIB);
        landings = new BufferPool(device, Access.LOCAL, Frame.CHUNK_BYTES, 8 * MIB);
        records = new BufferPool(device, Access.LOCAL, RemoteRegion.MAX_READ_BYTES, 4 * MIB);
        try {
            messages.grow();
            landings.grow();
            int sends = fabric.settings().connections() * SendQueue.DEPTH;
            queues = new Queues(device, Frame.EAGER_BYTES, sends, fabric.sentry(), loop);
        } catch (IOException e) {
            closePools();
            throw e;
        }
    }

    Loop loop() {
        return loop;
    }

    Device device() {
        return device;
    }

    Counters counters() {
        return device.counters();
    }

    /** Buffers for eager sends. */
    BufferPool messages() {
        return messages;
    }

    /** Buffers for offers, which peers read. */
    BufferPool chunks() {
        return chunks;
    }

    /** Buffers into which peers' offers are read. */
    BufferPool landings() {
        return landings;
    }

    /** Buffers into which peers' regions are read. */
    BufferPool records() {
        return records;
    }

    QueuePair newPair(CmId id) throws VerbsException {
        return queues.newPair(id, SendQueue.DEPTH);
    }

    /**
     * Takes a link over from the manager's thread, with its id and its place under the cap, and runs its start on the
     * loop. Returns false if the loop has stopped, and then takes nothing.
     */
    boolean adopt(Link link, CmId id, Runnable start) {
        id.onEvent(event -> {
            if (event.kind() != CmEvent.Kind.ESTABLISHED && event.kind() != CmEvent.Kind.ADDR_CHANGE) {
                submit(() -> disconnected(link));
            }
        });
        return submit(() -> {
            if (closed) {
                link.destroy();
                return;
            }
            byQueuePair.add(link.queuePair(), link);
            paired.add(link);
            unclosed.add(link);
            if (!polling) {
                polling = true;
                loop.addPoller(this);
                loop.schedule(this::tick, TICK_NS);
            }
            try {
                start.run();
            } catch (RuntimeException | Error e) {
                failed(link, e);
            }
        });
    }

    /** Has the link pumped in the next poll. */
    void wake(Link link) {
        if (!link.due) {
            link.due = true;
            due.add(link);
        }
    }

    /** Notes that something has left which will be answered. */
    void expect() {
        pace.onEvent();
    }

    void onStopped(Link link) {
        if (!closed) {
            loop.schedule(() -> reap(link), FLUSH_NS);
        }
    }

    void onClosed(Link link) {
        unclosed.remove(link);
    }

    @Override
    public boolean poll() {
        boolean found = complete() > 0;
        if (found) {
            pace.onEvent();
            feed();
        }
        return pumpDue() || found;
    }

    @Override
    public boolean maySleep() {
        return due.isEmpty() && pace.isIdle() && queues.maySleep();
    }

    /** Closes its connections, and frees everything. If the loop has stopped, another thread calls it. */
    void close() {
        if (closed) {
            return;
        }
        closed = true;
        if (polling && loop.isCurrent()) {
            loop.removePoller(this);
        }
        List.copyOf(unclosed).forEach(Link::abort);
        pumpDue();
        List.copyOf(paired).forEach(this::destroy);
        queues.close();
        closePools();
    }

    private int complete() {
        int count = queues.poll();
        CompletionQueue batch = queues.completions();
        for (int i = 0; i < count; i++) {
            long id = batch.id(i);
            Link link = byQueuePair.get(batch.queuePair(i));
            if (link != null) {
                try {
                    dispatch(link, batch, i, id);
                } catch (RuntimeException | Error e) {
                    failed(link, e);
                }
            } else if (Queues.isReceive(id)) {
                counters().count(Counter.DROPPED_MESSAGES);
            }
            if (Queues.isReceive(id)) {
                queues.repost(id);
            }
        }
        return count;
    }

    private void dispatch(Link link, CompletionQueue batch, int index, long id) {
        if (!batch.succeeded(index)) {
            if (Queues.isReceive(id) && !batch.wasFlushed(index)) {
                counters().count(Counter.DROPPED_MESSAGES);
            }
            link.onBroken(batch.describe(index));
        } else if (Queues.isReceive(id)) {
            link.onMessage(batch.immediate(index), queues.received(id), batch.length(index));
        } else {
            link.onCompleted(id);
        }
    }

    private boolean pumpDue() {
        int count = due.size();
        for (int i = 0; i < count; i++) {
            Link link = due.remove();
            link.due = false;
            try {
                if (!link.pump()) {
                    starved.add(link);
                }
            } catch (RuntimeException | Error e) {
                failed(link, e);
            }
        }
        return count > 0;
    }

    // Buffers may have come back.
    private void feed() {
        if (!starved.isEmpty()) {
            starved.forEach(this::wake);
            starved.clear();
        }
    }

    // The manager's news overtakes the completions of what came before it.
    private void disconnected(Link link) {
        if (!closed) {
            drain();
            link.onDisconnected();
        }
    }

    private void drain() {
        int most = Queues.RECEIVES + paired.size() * SendQueue.DEPTH;
        for (int count = 1; count > 0 && most > 0; most -= count) {
            count = complete();
        }
        feed();
    }

    private void reap(Link link) {
        if (!closed) {
            drain();
            destroy(link);
        }
    }

    private void destroy(Link link) {
        byQueuePair.remove(link.queuePair());
        paired.remove(link);
        try {
            link.destroy();
        } catch (RuntimeException | Error e) {
            failed(link, e);
        }
        fabric.releasePlace();
    }

    private void tick() {
        if (closed) {
            return;
        }
        paired.forEach(Link::tick);
        polling = !paired.isEmpty() || !unclosed.isEmpty() || !due.isEmpty();
        if (polling) {
            loop.schedule(this::tick, TICK_NS);
        } else {
            loop.removePoller(this);
        }
    }

    private void failed(Link link, Throwable failure) {
        LOG.error(
                "Closing the connection with {} after an internal error",
                link.remote().address(),
                failure);
        link.abort();
        if (unclosed.contains(link)) {
            wake(link);
        }
    }

    private boolean submit(Runnable task) {
        try {
            loop.execute(task);
            return true;
        } catch (RejectedExecutionException stopped) {
            return false;
        }
    }

    private void closePools() {
        List.of(messages, chunks, landings, records).forEach(BufferPool::close);
    }
}
