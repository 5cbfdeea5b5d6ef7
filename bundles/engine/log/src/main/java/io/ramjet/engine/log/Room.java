package io.ramjet.engine.log;

import io.ramjet.spi.engine.WriteResult;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import org.jspecify.annotations.Nullable;

/** Where writers that found no memory leave their demand, and the cleaner answers it. Any thread may call it. */
final class Room {
    private static final CompletionStage<?> READY = CompletableFuture.completedStage(true);

    private final Bell bell;
    private volatile long wantedBytes;
    private volatile @Nullable Shortage shortage;
    private long awaitedEpoch;
    private @Nullable CompletableFuture<Boolean> answer;
    private boolean closed;
    private long retries;

    /** Cleaning everything made only so much available, and that stands until the headroom grows. */
    private record Shortage(long availableBytes, long headroomBytes) {}

    Room(Bell bell) {
        this.bell = bell;
    }

    /** Asks for free memory, or says that no cleaning can give so much. */
    WriteResult request(long bytes, long headroomBytes) {
        Shortage known = shortage;
        if (bytes > headroomBytes
                || (known != null && bytes > known.availableBytes() && headroomBytes <= known.headroomBytes())) {
            return WriteResult.FULL;
        }
        return enqueue(bytes, 0);
    }

    /** Asks for an answer once every session that is in the epoch has left it. */
    WriteResult requestAfter(long epoch) {
        return enqueue(1, epoch);
    }

    /** The largest demand that waits; zero if none does. */
    long wantedBytes() {
        return wantedBytes;
    }

    synchronized CompletionStage<?> stage() {
        if (wantedBytes == 0) {
            return READY;
        }
        if (answer == null) {
            answer = new CompletableFuture<>();
        }
        return answer.copy();
    }

    /** Wakes the waiting writers if this is enough for all of them. */
    void offer(long availableBytes, long oldestEpoch) {
        CompletableFuture<Boolean> waiting;
        synchronized (this) {
            if (wantedBytes > availableBytes || awaitedEpoch >= oldestEpoch) {
                return;
            }
            wantedBytes = 0;
            waiting = answer;
            answer = null;
        }
        if (waiting != null) {
            waiting.complete(true);
        }
    }

    /** Wakes the waiting writers, so that those who need more than is available learn that memory is full. */
    void declareShortage(long availableBytes, long headroomBytes) {
        shortage = new Shortage(availableBytes, headroomBytes);
        offer(Long.MAX_VALUE, Long.MAX_VALUE);
    }

    void forgetShortage() {
        shortage = null;
    }

    /** No cleaner will answer any more, so every demand is refused. */
    void close() {
        synchronized (this) {
            closed = true;
        }
        offer(Long.MAX_VALUE, Long.MAX_VALUE);
    }

    synchronized void report(Map<String, Long> counters) {
        counters.put("retried_writes", retries);
    }

    private synchronized WriteResult enqueue(long bytes, long epoch) {
        if (closed) {
            return WriteResult.FULL;
        }
        wantedBytes = Math.max(wantedBytes, bytes);
        awaitedEpoch = Math.max(awaitedEpoch, epoch);
        retries++;
        bell.ring();
        return WriteResult.RETRY;
    }
}
