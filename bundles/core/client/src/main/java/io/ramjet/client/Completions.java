package io.ramjet.client;

import io.ramjet.spi.transport.Loop;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.jctools.queues.atomic.MpscUnboundedAtomicArrayQueue;
import org.jspecify.annotations.Nullable;

/**
 * Completes the application's futures, away from the loop. One thread does so as a rule. A callback may block, even on
 * a future that is queued behind it, so whenever the queue stands still a virtual thread joins in until it is empty.
 */
final class Completions {
    private static final long STALL_NS = TimeUnit.MILLISECONDS.toNanos(2);
    private static final ScopedValue<Boolean> IN_CALLBACK = ScopedValue.newInstance();

    private final Loop loop;
    private final Runnable wake = this::wake;
    // The window bounds it.
    private final MpscUnboundedAtomicArrayQueue<UserCall<?>> ended = new MpscUnboundedAtomicArrayQueue<>(1024);
    private volatile @Nullable Thread thread;
    private volatile boolean closed;
    private boolean waking;
    private boolean watching;

    Completions(Loop loop) {
        this.loop = loop;
    }

    static boolean isInCallback() {
        return IN_CALLBACK.isBound();
    }

    /** Queues a call. The loop calls this, and wakes the thread once for all the calls of a batch. */
    void add(UserCall<?> call) {
        ended.add(call);
        if (!waking) {
            waking = true;
            loop.execute(wake);
        }
    }

    private void wake() {
        waking = false;
        if (ended.isEmpty()) {
            return;
        }
        Thread running = thread;
        if (running == null) {
            thread = Thread.ofPlatform().name("ramjet-callbacks").daemon().start(this::run);
        } else {
            LockSupport.unpark(running);
        }
        if (!watching) {
            watch();
        }
    }

    /** Called when the loop has stopped. As nobody watches any more, each call that is left gets a thread. */
    void close() {
        closed = true;
        LockSupport.unpark(thread);
        for (UserCall<?> call = take(); call != null; call = take()) {
            Thread.startVirtualThread(call::complete);
        }
    }

    // The queue takes one consumer at a time. JCTools' unbounded one for several needs Unsafe, of which the JVM warns.
    private synchronized @Nullable UserCall<?> take() {
        return ended.poll();
    }

    private void watch() {
        watching = true;
        long taken = ended.currentConsumerIndex();
        loop.schedule(
                () -> {
                    watching = false;
                    if (!ended.isEmpty()) {
                        if (ended.currentConsumerIndex() == taken) {
                            Thread.ofVirtual().name("ramjet-callbacks-spare").start(this::drain);
                        }
                        watch();
                    }
                },
                STALL_NS);
    }

    private void run() {
        while (!closed) {
            drain();
            // A callback that blocked may have used up the wake-up of close().
            if (!closed) {
                LockSupport.park(this);
            }
        }
    }

    private void drain() {
        ScopedValue.where(IN_CALLBACK, true).run(() -> {
            for (UserCall<?> call = take(); call != null; call = take()) {
                call.complete();
                // One callback's interrupt must not fail the calls of the next, or keep this thread from parking.
                Thread.interrupted();
            }
        });
    }
}
