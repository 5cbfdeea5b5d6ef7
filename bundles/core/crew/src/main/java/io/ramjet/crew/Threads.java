package io.ramjet.crew;

/** Waits for threads. */
final class Threads {
    private Threads() {}

    /** Returns when the thread has ended, or at once on that thread. An interrupt is kept for later. */
    static void join(Thread thread) {
        boolean interrupted = false;
        while (thread.isAlive() && !thread.equals(Thread.currentThread())) {
            try {
                thread.join();
            } catch (InterruptedException e) {
                interrupted = true;
            }
        }
        if (interrupted) {
            Thread.currentThread().interrupt();
        }
    }
}
