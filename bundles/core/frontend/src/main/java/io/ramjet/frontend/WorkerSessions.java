package io.ramjet.frontend;

import io.ramjet.spi.store.Store;
import io.ramjet.spi.store.StoreSession;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.locks.ReentrantLock;

/** A store session for each thread, other than a loop, that runs batches. */
final class WorkerSessions implements AutoCloseable {
    private final Store store;
    private final Map<Thread, Worker> workers = new ConcurrentHashMap<>();
    private volatile boolean closed;

    WorkerSessions(Store store) {
        this.store = store;
    }

    /** The calling thread's session, which stays open until {@link #leave}. */
    StoreSession enter() {
        Worker worker = workers.get(Thread.currentThread());
        if (worker == null) {
            worker = enlist();
        }
        worker.inUse.lock();
        if (closed) {
            worker.inUse.unlock();
            throw new IllegalStateException("the frontend is closed");
        }
        return worker.session;
    }

    void leave() {
        Objects.requireNonNull(workers.get(Thread.currentThread())).inUse.unlock();
    }

    /** Waits for the batches that are running. */
    @Override
    public synchronized void close() {
        closed = true;
        workers.keySet().forEach(this::retire);
    }

    /** Closes the sessions of threads that have ended. */
    synchronized void retireEnded() {
        workers.keySet().stream().filter(thread -> !thread.isAlive()).forEach(this::retire);
    }

    private synchronized Worker enlist() {
        if (closed) {
            throw new IllegalStateException("the frontend is closed");
        }
        // A dispatch that replaces its threads would otherwise leave a session behind for each.
        retireEnded();
        Worker worker = new Worker(store.openSession(), new ReentrantLock());
        workers.put(Thread.currentThread(), worker);
        return worker;
    }

    private void retire(Thread thread) {
        Worker worker = Objects.requireNonNull(workers.get(thread));
        worker.inUse.lock();
        try {
            workers.remove(thread);
            worker.session.close();
        } finally {
            worker.inUse.unlock();
        }
    }

    private record Worker(StoreSession session, ReentrantLock inUse) {}
}
