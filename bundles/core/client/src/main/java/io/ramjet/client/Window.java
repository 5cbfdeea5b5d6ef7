package io.ramjet.client;

import io.ramjet.api.ErrorCode;
import io.ramjet.api.RamjetException;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;

/** Bounds a client's calls. Room is made by the loop, so a callback that waits for it holds nothing up. */
final class Window {
    private static final int LARGE_CALL_BYTES = 16 << 10;
    private static final int MAX_LARGE_BYTES = 64 << 20;

    private final int size;
    private final Semaphore unanswered;
    private final Semaphore largeBytes = new Semaphore(MAX_LARGE_BYTES, true);
    // Futures that are yet to complete. It holds back a caller that outruns its callbacks, but never a callback.
    private final Semaphore uncompleted;
    private final AtomicBoolean closed = new AtomicBoolean();

    Window(int size) {
        this.size = size;
        unanswered = new Semaphore(size);
        uncompleted = new Semaphore(2 * size);
    }

    /** What one call holds. */
    final class Place {
        private int futures;
        private int bytes;
        private int calls;

        void answered() {
            if (bytes > 0) {
                largeBytes.release(bytes);
            }
            unanswered.release(calls);
        }

        void completed() {
            if (futures > 0) {
                uncompleted.release();
            }
        }
    }

    /** Waits for room until the deadline. */
    Place enter(int frameBytes, boolean awaitsCallbacks, long deadlineNs) {
        Place place = new Place();
        try {
            refuseIfClosed();
            if (awaitsCallbacks) {
                place.futures = acquire(uncompleted, 1, deadlineNs);
            }
            if (frameBytes > LARGE_CALL_BYTES) {
                place.bytes = acquire(largeBytes, Math.min(frameBytes, MAX_LARGE_BYTES), deadlineNs);
            }
            place.calls = acquire(unanswered, 1, deadlineNs);
            refuseIfClosed();
            return place;
        } catch (RamjetException e) {
            place.answered();
            place.completed();
            throw e;
        }
    }

    /** Whether just one call is unanswered. */
    boolean holdsOne() {
        return unanswered.availablePermits() == size - 1;
    }

    /** Refuses further calls and waits for the others, which all have deadlines. Only the first caller gets true. */
    boolean closeAndDrain() {
        if (closed.getAndSet(true)) {
            return false;
        }
        unanswered.acquireUninterruptibly(size);
        unanswered.release(size);
        return true;
    }

    private void refuseIfClosed() {
        if (closed.get()) {
            throw new RamjetException(ErrorCode.UNAVAILABLE, "the client is closed");
        }
    }

    private int acquire(Semaphore room, int amount, long deadlineNs) {
        try {
            if (room.tryAcquire(amount, deadlineNs - System.nanoTime(), TimeUnit.NANOSECONDS)) {
                return amount;
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new RamjetException(ErrorCode.UNAVAILABLE, "the thread was interrupted before the call was sent", e);
        }
        throw new RamjetException(
                ErrorCode.UNAVAILABLE,
                "the window of " + size + " calls stayed full until the timeout, so the call was not sent");
    }
}
