package io.ramjet.transport.tcp;

import io.netty.channel.IoHandle;
import io.netty.channel.IoHandler;
import io.netty.channel.IoHandlerContext;
import io.netty.channel.IoRegistration;

/**
 * Drives a mechanism, and polls it for a moment after an event instead of sleeping at once, since waking a thread costs
 * more than serving a request. Each poll that finds nothing doubles the number of waits until the next, so that sparse
 * traffic pays for few. A loop without events sleeps.
 */
final class PollingHandler implements IoHandler {
    /** The most waits that pass between two polls that find nothing. */
    static final int MAX_BACKOFF = 63;

    private static final IoHandlerContext NO_WAIT = new IoHandlerContext() {
        @Override
        public boolean canBlock() {
            return false;
        }

        @Override
        public long delayNanos(long nowNs) {
            return 0;
        }

        @Override
        public long deadlineNanos() {
            return -1;
        }
    };

    private final IoHandler netty;
    private final Mechanism mechanism;
    private final long pollNs;
    private volatile boolean woken;
    private boolean busy;
    private int backoff;
    private int waitsWithoutPolling;

    PollingHandler(IoHandler netty, Mechanism mechanism, long pollNs) {
        this.netty = netty;
        this.mechanism = mechanism;
        this.pollNs = pollNs;
    }

    @Override
    public int run(IoHandlerContext context) {
        if (woken) {
            // Another thread, most often the journal's, is working for this loop, and may need its core.
            woken = false;
            waitsWithoutPolling = MAX_BACKOFF;
        }
        int events = 0;
        if (busy && pollNs > 0 && context.canBlock()) {
            if (waitsWithoutPolling > 0) {
                waitsWithoutPolling--;
            } else {
                events = poll(context);
            }
        }
        if (events == 0) {
            events = netty.run(context);
        }
        busy = events > 0;
        return events;
    }

    private int poll(IoHandlerContext context) {
        long startNs = System.nanoTime();
        do {
            int events = netty.run(NO_WAIT);
            if (events > 0 || !context.canBlock()) {
                backoff = 0;
                return events;
            }
            Thread.onSpinWait();
        } while (System.nanoTime() - startNs < pollNs);
        backoff = Math.min(2 * backoff + 1, MAX_BACKOFF);
        waitsWithoutPolling = backoff;
        return 0;
    }

    @Override
    public IoRegistration register(IoHandle handle) throws Exception {
        return mechanism.adapt(netty.register(handle));
    }

    @Override
    public void initialize() {
        netty.initialize();
    }

    @Override
    public void prepareToDestroy() {
        netty.prepareToDestroy();
    }

    @Override
    public void destroy() {
        netty.destroy();
    }

    @Override
    public void wakeup() {
        woken = true;
        netty.wakeup();
    }

    @Override
    public boolean isCompatible(Class<? extends IoHandle> type) {
        return netty.isCompatible(type);
    }
}
