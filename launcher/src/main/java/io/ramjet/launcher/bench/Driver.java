package io.ramjet.launcher.bench;

import io.ramjet.api.AsyncTable;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Executor;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.random.RandomGenerator;

/** Starts a run's operations, by one of the two disciplines. Each method returns when all of them have ended. */
final class Driver {
    private static final Executor AFTER_ERROR = CompletableFuture.delayedExecutor(10, TimeUnit.MILLISECONDS);
    // How long after the end of a run an operation that was due within it may still start.
    private static final long GRACE_NS = TimeUnit.SECONDS.toNanos(1);

    private final Workload workload;
    private final Operations operations;
    private final Measurements measurements;

    Driver(Workload workload, Operations operations, Measurements measurements) {
        this.workload = workload;
        this.operations = operations;
        this.measurements = measurements;
    }

    /** Keeps this many operations going on each table, each starting when the one before it has ended. */
    void runClosedLoop(List<AsyncTable> tables, int concurrency, SplittableRandom seeds) throws InterruptedException {
        CountDownLatch stopped = new CountDownLatch(tables.size() * concurrency);
        for (AsyncTable table : tables) {
            for (int i = 0; i < concurrency; i++) {
                runLane(table, seeds.split(), System.nanoTime(), stopped);
            }
        }
        stopped.await();
    }

    /**
     * Starts operations at even intervals, whatever became of the earlier ones. Latency counts from
     * when each was due, so a stall is charged to every operation that it held up.
     */
    void runOpenLoop(List<AsyncTable> tables, int concurrency, long rate, SplittableRandom seeds)
            throws InterruptedException {
        double intervalNs = 1e9 / rate;
        List<Thread> pacers = new ArrayList<>();
        for (AsyncTable table : tables) {
            long ownFirstNs = measurements.firstNs() + Math.round(pacers.size() * intervalNs);
            RandomGenerator random = seeds.split();
            pacers.add(Thread.ofPlatform()
                    .name("ramjet-pacer")
                    .start(() -> pace(table, concurrency, ownFirstNs, intervalNs * tables.size(), random)));
        }
        for (Thread pacer : pacers) {
            pacer.join();
        }
    }

    private void runLane(AsyncTable table, RandomGenerator random, long nowNs, CountDownLatch stopped) {
        if (nowNs - measurements.endNs() >= 0) {
            stopped.countDown();
            return;
        }
        Workload.Kind kind = workload.next(random);
        var _ = operations.start(table, kind, random).whenComplete((result, error) -> {
            long endedNs = measurements.record(kind, nowNs, error);
            if (error == null) {
                runLane(table, random, endedNs, stopped);
            } else {
                AFTER_ERROR.execute(() -> runLane(table, random, System.nanoTime(), stopped));
            }
        });
    }

    private void pace(AsyncTable table, int concurrency, long firstNs, double intervalNs, RandomGenerator random) {
        Semaphore room = new Semaphore(concurrency);
        long count = (long) Math.ceil((measurements.endNs() - firstNs) / intervalNs);
        for (long i = 0; i < count; i++) {
            long dueNs = firstNs + (long) (i * intervalNs);
            room.acquireUninterruptibly();
            if (waitUntil(dueNs) - measurements.endNs() > GRACE_NS) {
                measurements.addUnstarted(count - i);
                room.release();
                break;
            }
            Workload.Kind kind = workload.next(random);
            var _ = operations.start(table, kind, random).whenComplete((result, error) -> {
                measurements.record(kind, dueNs, error);
                room.release();
            });
        }
        room.acquireUninterruptibly(concurrency);
    }

    private static long waitUntil(long dueNs) {
        long nowNs = System.nanoTime();
        while (nowNs - dueNs < 0) {
            LockSupport.parkNanos(dueNs - nowNs);
            nowNs = System.nanoTime();
        }
        return nowNs;
    }
}
