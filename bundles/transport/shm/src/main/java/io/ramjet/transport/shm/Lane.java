package io.ramjet.transport.shm;

import io.ramjet.memory.Checksum;
import io.ramjet.memory.Pages;
import io.ramjet.poll.Pace;
import io.ramjet.poll.Sentry;
import io.ramjet.spi.transport.Loop;
import io.ramjet.spi.transport.Poller;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.RejectedExecutionException;

/**
 * A transport's part of one loop, which alone may call it. It polls the connections that are awake, and the others cost
 * nothing until their doorbells ring. Without connections it leaves the loop alone.
 */
final class Lane implements Poller {
    static final int INBOX_BYTES = 2 * Rings.MAX_FRAME_BYTES;

    private final Loop loop;
    private final Sentry sentry;
    private final Pace pace;
    private final Checksum checksum = new Checksum();
    private final long inbox = Pages.allocate(INBOX_BYTES);
    private final Set<Tenant> tenants = new HashSet<>();
    private final List<ShmConnection> awake = new ArrayList<>();
    private int connections;
    private boolean closed;

    /** A listener, a handshake or a connection, which ends with the lane at the latest. */
    interface Tenant {
        /** Frees all that it holds, and leaves the lane. */
        void end();
    }

    Lane(Loop loop, Sentry sentry, int pollUs) {
        this.loop = loop;
        this.sentry = sentry;
        pace = new Pace(pollUs);
    }

    Loop loop() {
        return loop;
    }

    Checksum checksum() {
        return checksum;
    }

    /** Where input is copied to, for the length of one delivery. */
    long inbox() {
        return inbox;
    }

    /** Takes a tenant, and watches its socket. */
    Sentry.Watch admit(Tenant tenant, UnixSocket socket, Runnable onReadable) throws IOException {
        if (closed) {
            throw new IOException("the transport is closed");
        }
        Sentry.Watch watch = sentry.watch(socket.descriptor(), loop, onReadable);
        tenants.add(tenant);
        if (tenant instanceof ShmConnection && connections++ == 0) {
            loop.addPoller(this);
        }
        return watch;
    }

    /** Never within a poll. */
    void dismiss(Tenant tenant) {
        if (tenants.remove(tenant) && tenant instanceof ShmConnection connection) {
            awake.remove(connection);
            if (--connections == 0) {
                loop.removePoller(this);
            }
        }
    }

    void addAwake(ShmConnection connection) {
        awake.add(connection);
    }

    void onEvent() {
        pace.onEvent();
    }

    @Override
    public boolean poll() {
        boolean found = false;
        // A receiver may wake other connections, which join the end of the list.
        for (int i = 0; i < awake.size(); i++) {
            found |= awake.get(i).poll();
        }
        if (found) {
            pace.onEvent();
        }
        return found;
    }

    @Override
    public boolean maySleep() {
        if (awake.isEmpty()) {
            return true;
        }
        if (!pace.isIdle()) {
            return false;
        }
        while (!awake.isEmpty() && awake.getLast().doze()) {
            awake.removeLast();
        }
        return awake.isEmpty();
    }

    /** Runs a task as the loop, and waits for it. Any thread may call it. */
    void call(Runnable task) {
        if (loop.isCurrent()) {
            task.run();
            return;
        }
        try {
            CompletableFuture.runAsync(task, loop).join();
        } catch (RejectedExecutionException stopped) {
            task.run();
        }
    }

    void close() {
        closed = true;
        List.copyOf(tenants).forEach(Tenant::end);
        Pages.free(inbox);
    }
}
