package io.ramjet.consensus.ratis;

import java.io.InterruptedIOException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;

/** Ratis loads classes through the first context class loader that it sees, and its threads inherit these threads'. */
final class Threads {
    private Threads() {}

    static Thread unstarted(String job, Runnable work) {
        return unstarted(Thread.currentThread().getThreadGroup(), job, work);
    }

    static Thread unstarted(ThreadGroup group, String job, Runnable work) {
        Thread thread =
                Thread.ofPlatform().group(group).name("ramjet-" + job).daemon().unstarted(work);
        thread.setContextClassLoader(Threads.class.getClassLoader());
        return thread;
    }

    static void sleep(long ms) throws InterruptedIOException {
        try {
            Thread.sleep(ms);
        } catch (InterruptedException e) {
            throw interrupted();
        }
    }

    /** Whether the future is done, in either way, within this time. */
    static boolean isDoneWithin(CompletableFuture<?> future, long ms) throws InterruptedIOException {
        try {
            future.get(ms, TimeUnit.MILLISECONDS);
            return true;
        } catch (ExecutionException | TimeoutException e) {
            return future.isDone();
        } catch (InterruptedException e) {
            throw interrupted();
        }
    }

    static InterruptedIOException interrupted() {
        Thread.currentThread().interrupt();
        return new InterruptedIOException("interrupted");
    }
}
