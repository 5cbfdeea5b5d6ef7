package io.ramjet.testkit.dispatch;

import static org.assertj.core.api.Assertions.assertThat;

import io.ramjet.spi.dispatch.DispatchedBatch;
import io.ramjet.spi.dispatch.Sieve;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/** A batch of made-up requests. It notes the thread of each, and fails if a dispatch breaks the rules. */
public final class ScriptedBatch implements DispatchedBatch {
    private static final Duration PATIENCE = Duration.ofSeconds(30);

    private final List<Request> requests = new ArrayList<>();
    private final List<Thread> threads = new ArrayList<>();
    private final CompletableFuture<List<Thread>> ended = new CompletableFuture<>();
    private final AtomicBoolean inUse = new AtomicBoolean();
    private volatile boolean misused;
    private boolean turnedDown;

    private record Request(int slot, long sizeBytes, Runnable effect) {}

    public ScriptedBatch add(int slot, long sizeBytes) {
        return add(slot, sizeBytes, () -> {});
    }

    public ScriptedBatch add(int slot, long sizeBytes, Runnable effect) {
        requests.add(new Request(slot, sizeBytes, effect));
        return this;
    }

    public boolean hasEnded() {
        return ended.isDone();
    }

    /** Waits for its end, and returns the thread of each request. */
    public List<Thread> awaitThreads() {
        assertThat(ended).as("the batch's end").succeedsWithin(PATIENCE);
        assertThat(misused).as("run by two threads at once, or after its end").isFalse();
        return ended.join();
    }

    @Override
    public int firstSlot() {
        return requests.getFirst().slot();
    }

    @Override
    public boolean run(@Nullable Sieve sieve) {
        if (inUse.getAndSet(true)) {
            misused = true;
            return true;
        }
        while (threads.size() < requests.size()) {
            Request request = requests.get(threads.size());
            turnedDown = !turnedDown && sieve != null && !sieve.keeps(request.slot(), request.sizeBytes());
            if (turnedDown) {
                inUse.set(false);
                return false;
            }
            request.effect().run();
            threads.add(Thread.currentThread());
        }
        ended.complete(List.copyOf(threads));
        return true;
    }
}
