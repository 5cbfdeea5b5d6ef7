package io.ramjet.transport.infiniband;

import io.ramjet.poll.Sentry;
import io.ramjet.spi.transport.Loop;
import io.ramjet.verbs.CmId;
import io.ramjet.verbs.CompletionQueue;
import io.ramjet.verbs.Domain;
import io.ramjet.verbs.QueuePair;
import io.ramjet.verbs.SharedReceiveQueue;
import io.ramjet.verbs.VerbsException;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Deque;

/**
 * What some queue pairs on one loop share: a completion queue that can wake the loop, and a receive queue with its
 * buffers. Any thread may make it, or a queue pair on it. The rest is the loop's.
 */
final class Queues implements AutoCloseable {
    static final int RECEIVES = 256;

    private final Device device;
    private final int bufferBytes;
    private final Deque<Runnable> closers = new ArrayDeque<>();
    private final Slab buffers;
    private final CompletionQueue completions;
    private final SharedReceiveQueue receives;
    private final Sentry.Watch watch;
    private boolean armed;
    // What a poll before sleep found, for the next.
    private int early;
    // A full batch may leave completions behind that came before the queue was armed, and those give no notice.
    private boolean mayHoldMore;

    /** Takes the most requests that its queue pairs can have posted, all together. */
    Queues(Device device, int bufferBytes, int sends, Sentry sentry, Loop loop) throws IOException {
        this.device = device;
        this.bufferBytes = bufferBytes;
        try {
            buffers = Slab.map(device, RECEIVES * bufferBytes, Domain.Access.LOCAL);
            closers.push(buffers::close);
            completions = new CompletionQueue(device.domain(), RECEIVES + sends);
            closers.push(completions::close);
            receives = new SharedReceiveQueue(device.domain(), RECEIVES);
            closers.push(receives::close);
            for (int buffer = 0; buffer < RECEIVES; buffer++) {
                repost(~buffer);
            }
            watch = sentry.watch(completions.descriptor(), loop, this::noticed);
            closers.push(watch::close);
        } catch (IOException | RuntimeException e) {
            close();
            throw e;
        }
    }

    /** Receives have negative ids, and requests that are sent must not. */
    static boolean isReceive(long id) {
        return id < 0;
    }

    QueuePair newPair(CmId id, int depth) throws VerbsException {
        return new QueuePair(id, device.domain(), completions, receives, depth);
    }

    CompletionQueue completions() {
        return completions;
    }

    /** Fills the batch of {@link #completions}, and returns its size. */
    int poll() {
        int count = early > 0 ? early : completions.poll();
        early = 0;
        mayHoldMore = count == CompletionQueue.BATCH;
        return count;
    }

    /** Where a receive put its bytes. */
    long received(long id) {
        return buffers.address() + ~id * bufferBytes;
    }

    /** Gives a receive's buffer back to the device. */
    void repost(long id) {
        if (!receives.post(id, received(id), bufferBytes, buffers.keys().localKey())) {
            throw new IllegalStateException("the RDMA device refused a buffer for its receive queue");
        }
    }

    /** Sees to it that the next completion wakes the loop, and returns false if one has already come. */
    boolean maySleep() {
        if (mayHoldMore) {
            return false;
        }
        if (!armed && early == 0) {
            armed = true;
            completions.arm();
            watch.arm();
            early = completions.poll();
        }
        return early == 0;
    }

    /** Its queue pairs must be closed. */
    @Override
    public void close() {
        while (!closers.isEmpty()) {
            closers.pop().run();
        }
    }

    private void noticed() {
        completions.disarm();
        armed = false;
    }
}
