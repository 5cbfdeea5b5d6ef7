package io.ramjet.backup;

import io.ramjet.spi.dispatch.BackgroundWork;
import io.ramjet.spi.dispatch.Dispatch;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Executor;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;

/** Real threads. None is ever interrupted, since that would close the file that it is using. */
final class WorkerThreads implements Workers {
    private static final int IDLE_SECONDS = 30;

    private final List<ThreadPoolExecutor> pools = new CopyOnWriteArrayList<>();

    @Override
    public Dispatch.Schedule dedicate(String name, BackgroundWork work) {
        Dedicated dedicated = new Dedicated(name, work);
        dedicated.thread.start();
        return dedicated;
    }

    @Override
    public Executor pool(String name, int threads) {
        ThreadPoolExecutor pool = new ThreadPoolExecutor(
                threads,
                threads,
                IDLE_SECONDS,
                TimeUnit.SECONDS,
                new LinkedBlockingQueue<>(),
                Thread.ofPlatform().name(name + "-", 0).daemon().factory(),
                new ThreadPoolExecutor.DiscardPolicy());
        pool.allowCoreThreadTimeOut(true);
        pools.add(pool);
        return pool;
    }

    @Override
    public void close() {
        for (ThreadPoolExecutor pool : pools) {
            pool.shutdown();
            pool.getQueue().clear();
        }
        pools.forEach(pool -> CompletableFuture.runAsync(pool::close, Thread.ofVirtual()::start)
                .join());
    }

    private static final class Dedicated implements Dispatch.Schedule {
        private final Thread thread;
        private final CompletableFuture<Boolean> ended = new CompletableFuture<>();
        private volatile boolean woken;
        private volatile boolean closed;

        Dedicated(String name, BackgroundWork work) {
            thread = Thread.ofPlatform().name(name).daemon().unstarted(() -> run(work));
        }

        @Override
        public void wake() {
            if (!woken) {
                woken = true;
                LockSupport.unpark(thread);
            }
        }

        @Override
        public void close() {
            closed = true;
            LockSupport.unpark(thread);
            ended.join();
        }

        private void run(BackgroundWork work) {
            try {
                while (!closed) {
                    woken = false;
                    long delayNs = work.runSlice();
                    if (delayNs > 0 && !woken && !closed) {
                        LockSupport.parkNanos(delayNs);
                    }
                }
            } finally {
                ended.complete(true);
            }
        }
    }
}
