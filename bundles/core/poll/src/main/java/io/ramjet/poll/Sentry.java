package io.ramjet.poll;

import io.ramjet.memory.Memory;
import io.ramjet.memory.Pages;
import io.ramjet.spi.transport.Loop;
import java.io.IOException;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.RejectedExecutionException;

/** A thread that watches descriptors for loops that sleep, and wakes them. A loop that is polling never meets it. */
public final class Sentry implements AutoCloseable {
    private static final Libc EPOLL_CREATE = Libc.ofInt("epoll_create1");
    private static final Libc EPOLL_CTL = Libc.ofInt("epoll_ctl");
    private static final Libc EPOLL_WAIT = Libc.ofInt("epoll_wait");
    private static final Libc EVENTFD = Libc.ofInt("eventfd");
    private static final Libc EVENTFD_WRITE = Libc.ofInt("eventfd_write");
    private static final Libc CLOSE = Libc.ofInt("close");

    private static final int CLOEXEC = 0x80000;
    private static final int ADD = 1;
    private static final int DELETE = 2;
    private static final int MODIFY = 3;
    private static final int READABLE_ONCE = 0x1 | 0x2000 | 1 << 30;
    // struct epoll_event is packed on x86-64 alone.
    private static final int EVENT_BYTES = System.getProperty("os.arch", "").matches("amd64|x86_64") ? 12 : 16;
    private static final int EVENT_DATA = EVENT_BYTES - Long.BYTES;
    private static final int EVENTS = 64;

    private final Map<Long, Watch> watches = new ConcurrentHashMap<>();
    private final CompletableFuture<Boolean> ended = new CompletableFuture<>();
    private final long epoll;
    private final long bell;
    private final long request;
    private long lastId;
    private volatile boolean closed;

    public Sentry(String threadName) throws IOException {
        epoll = EPOLL_CREATE.check(EPOLL_CREATE.call(CLOEXEC));
        bell = EVENTFD.call(0, CLOEXEC);
        request = Pages.allocate(EVENT_BYTES);
        try {
            EPOLL_CTL.check(control(ADD, EVENTFD.check(bell), 0));
        } catch (IOException e) {
            free();
            throw e;
        }
        Thread.ofPlatform().name(threadName).daemon().start(this::run);
    }

    /**
     * Starts a watch, which is armed. When the descriptor can be read, or its peer has gone, the loop gets the task
     * once. Close the watch before the descriptor.
     */
    public synchronized Watch watch(int descriptor, Loop loop, Runnable onReadable) throws IOException {
        Watch watch = new Watch(++lastId, descriptor, loop, onReadable);
        watches.put(watch.id, watch);
        long result = closed ? 0 : control(ADD, descriptor, watch.id);
        if (result < 0) {
            watches.remove(watch.id);
        }
        EPOLL_CTL.check(result);
        return watch;
    }

    /** Ends all watches, and returns when the thread has ended. */
    @Override
    public void close() {
        synchronized (this) {
            if (closed) {
                return;
            }
            closed = true;
        }
        EVENTFD_WRITE.call(bell, 1);
        ended.join();
        free();
    }

    private synchronized long control(int operation, long descriptor, long id) {
        if (closed) {
            return 0;
        }
        Memory.putInt(request, READABLE_ONCE);
        Memory.putLong(request + EVENT_DATA, id);
        return EPOLL_CTL.call(epoll, operation, descriptor, request);
    }

    private void run() {
        long events = Pages.allocate((long) EVENTS * EVENT_BYTES);
        try {
            while (!closed) {
                long count = EPOLL_WAIT.call(epoll, events, EVENTS, -1);
                for (long i = 0; i < count; i++) {
                    Watch watch = watches.get(Memory.getLong(events + i * EVENT_BYTES + EVENT_DATA));
                    if (watch != null) {
                        watch.fire();
                    }
                }
            }
        } finally {
            Pages.free(events);
            ended.complete(true);
        }
    }

    private void free() {
        CLOSE.call(bell);
        CLOSE.call(epoll);
        Pages.free(request);
    }

    /** One descriptor. Only its loop may call it. */
    public final class Watch implements AutoCloseable {
        private final long id;
        private final int descriptor;
        private final Loop loop;
        private final Runnable delivery;
        private boolean armed = true;
        private boolean open = true;

        private Watch(long id, int descriptor, Loop loop, Runnable onReadable) {
            this.id = id;
            this.descriptor = descriptor;
            this.loop = loop;
            delivery = () -> {
                armed = false;
                if (open) {
                    onReadable.run();
                }
            };
        }

        /** Asks for the task once more, which comes at once if the descriptor can be read. It is free if armed. */
        public void arm() {
            if (!armed && open) {
                armed = true;
                control(MODIFY, descriptor, id);
            }
        }

        @Override
        public void close() {
            if (open) {
                open = false;
                watches.remove(id);
                control(DELETE, descriptor, id);
            }
        }

        private void fire() {
            try {
                loop.execute(delivery);
            } catch (RejectedExecutionException stopped) {
                watches.remove(id);
            }
        }
    }
}
