package io.ramjet.transport.infiniband;

import io.ramjet.spi.transport.RemoteRegion;
import io.ramjet.verbs.QueuePair;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A reliable queue pair's requests that are under way, with the buffers that they hold. They complete in order. */
final class SendQueue {
    static final int DEPTH = 32;

    // An inline send holds nothing, so only one in so many asks for a completion, which stands for those before it.
    private static final int SIGNAL_INTERVAL = 8;

    private final QueuePair pair;
    private final Request[] ring = Stream.generate(Request::new).limit(DEPTH).toArray(Request[]::new);
    private long head;
    private long tail;
    private int unsignalled;
    private boolean refused;

    /** What a request was for. */
    enum Purpose {
        PLAIN,
        END,
        CHUNK,
        ONE_SIDED
    }

    /** One request. It holds until the next is posted. */
    static final class Request {
        Purpose purpose = Purpose.PLAIN;
        int length;
        long address;
        RemoteRegion.@Nullable Reader reader;
        private @Nullable BufferPool pool;
        private int buffer;

        private void release() {
            if (pool != null) {
                pool.give(buffer);
            }
            pool = null;
            reader = null;
        }
    }

    SendQueue(QueuePair pair) {
        this.pair = pair;
    }

    int inlineBytes() {
        return pair.inlineBytes();
    }

    /** Every way to post needs room. */
    boolean hasRoom() {
        return tail - head < DEPTH && !refused;
    }

    /** Whether the device has refused a request, after which the connection is of no use. */
    boolean wasRefused() {
        return refused;
    }

    void sendInline(int word, long address, int length) {
        boolean last = Frame.kind(word) == Frame.END;
        boolean signal = last || unsignalled == SIGNAL_INTERVAL - 1;
        long id = add(last ? Purpose.END : Purpose.PLAIN, signal);
        refused |= !pair.send(id, word, address, length, 0, signal);
    }

    /** Takes the buffer over. */
    void send(int word, BufferPool pool, int buffer, int length) {
        long id = add(Purpose.PLAIN, true);
        long address = hold(id, pool, buffer, length).address;
        refused |= !pair.send(id, word, address, length, pool.keys(buffer).localKey(), true);
    }

    /** Takes the buffer over. Without a reader it fetches a chunk of the stream. */
    void read(long from, int key, BufferPool pool, int buffer, int length, RemoteRegion.@Nullable Reader reader) {
        long id = add(reader == null ? Purpose.CHUNK : Purpose.ONE_SIDED, true);
        Request request = hold(id, pool, buffer, length);
        request.reader = reader;
        refused |= !pair.read(
                id, from, key, request.address, length, pool.keys(buffer).localKey());
    }

    /** Makes sure that a request is under way whose failure would show a dead peer. */
    void probe() {
        if (tail - head <= unsignalled && hasRoom()) {
            refused |= !pair.probe(add(Purpose.PLAIN, true));
        }
    }

    /** The request that has completed, or null if it is unknown. {@link #retire} must follow. */
    @Nullable
    Request find(long id) {
        return id >= head && id < tail ? at(id) : null;
    }

    /** Frees a request and all before it. */
    void retire(long id) {
        while (head <= id) {
            at(head++).release();
        }
    }

    /** Tells the one-sided reads that are under way that they have failed. Their buffers stay the device's. */
    void failReads() {
        for (long id = head; id < tail; id++) {
            RemoteRegion.Reader reader = at(id).reader;
            at(id).reader = null;
            if (reader != null) {
                reader.onFailure();
            }
        }
    }

    /** Frees everything, once the queue pair is destroyed. */
    void clear() {
        retire(tail - 1);
    }

    private long add(Purpose purpose, boolean signal) {
        unsignalled = signal ? 0 : unsignalled + 1;
        at(tail).purpose = purpose;
        return tail++;
    }

    private Request hold(long id, BufferPool pool, int buffer, int length) {
        Request request = at(id);
        request.pool = pool;
        request.buffer = buffer;
        request.address = pool.address(buffer);
        request.length = length;
        return request;
    }

    private Request at(long id) {
        return ring[(int) (id % DEPTH)];
    }
}
