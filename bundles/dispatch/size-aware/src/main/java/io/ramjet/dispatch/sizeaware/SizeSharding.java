package io.ramjet.dispatch.sizeaware;

import io.ramjet.crew.Policy;
import io.ramjet.spi.dispatch.DispatchedBatch;
import io.ramjet.spi.dispatch.Sieve;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.LongAdder;
import org.jctools.queues.atomic.MpscAtomicArrayQueue;
import org.jspecify.annotations.Nullable;

/**
 * Deals batches to the small workers in turn. These learn each request's size, serve it if it is small, and otherwise
 * pass its batch to the ring of a large worker. A worker serves both its inbox and its ring, whatever its role, so
 * nothing is stranded when the plan changes.
 */
public final class SizeSharding implements Policy {
    private static final long PERIOD_NS = TimeUnit.SECONDS.toNanos(1);
    private static final int BACKED_UP_BATCHES = 16;
    // Enough to tell a large share of 0.75% from one of 1%.
    private static final int SHORTEST_PERIOD_BATCHES = 1 << 14;
    // Small requests go first, but a ring must not starve.
    private static final int MAX_SMALL_IN_A_ROW = 32;
    // Its multiples lie more evenly between 0 and 1 than random numbers do.
    private static final double GOLDEN_FRACTION = 0.618_033_988_749_895;

    private final Bell bell;
    private final Worker[] workers;
    private final Controller controller;
    private final AtomicInteger turn = new AtomicInteger();
    // The turn at which the period began.
    private final AtomicInteger periodStart = new AtomicInteger();
    private final LongAdder largeRequests = new LongAdder();

    /** Takes the share of requests, in percent, that count as small at the least. */
    public SizeSharding(int count, int percentile, Bell bell) {
        if (percentile < 1 || percentile > 100) {
            throw new IllegalArgumentException("a percentile is from 1 to 100, not " + percentile);
        }
        this.bell = bell;
        workers = new Worker[count];
        Arrays.setAll(workers, Worker::new);
        controller = new Controller(Arrays.stream(workers).map(it -> it.sizes).toList(), percentile);
    }

    @Override
    public void submit(DispatchedBatch batch) {
        int small = controller.plan().smallWorkers();
        int worker = Math.floorMod(turn.getAndIncrement(), small);
        // The standby counts as large while it has large work. So does a worker that was large under the last plan.
        for (int tries = 1; tries < small && workers[worker].largeOwed.get() > 0; tries++) {
            worker = Math.floorMod(turn.getAndIncrement(), small);
        }
        workers[worker].inbox.add(batch);
        bell.ring(worker);
    }

    @Override
    public @Nullable DispatchedBatch next(int worker) {
        return workers[worker].next();
    }

    @Override
    public boolean run(int worker, DispatchedBatch batch) {
        if (batch.run(workers[worker])) {
            return true;
        }
        Worker large = workers[workers[worker].successor];
        int owed = large.largeOwed.incrementAndGet();
        large.ring.add(batch);
        bell.ring(large.number);
        if (owed >= BACKED_UP_BATCHES) {
            endPeriodEarly();
        }
        return false;
    }

    @Override
    public long tend() {
        periodStart.set(turn.get());
        controller.endPeriod();
        return PERIOD_NS;
    }

    @Override
    public Map<String, Long> statistics() {
        Plan plan = controller.plan();
        Map<String, Long> figures = new LinkedHashMap<>();
        figures.put("threshold_bytes", plan.thresholdBytes());
        figures.put("small_workers", (long) plan.smallWorkers());
        figures.put("large_workers", (long) plan.largeWorkers());
        figures.put("large_requests", largeRequests.sum());
        return figures;
    }

    // When large requests set in, a whole second of them would pile up on too few workers.
    private void endPeriodEarly() {
        int start = periodStart.get();
        int now = turn.get();
        if (now - start >= SHORTEST_PERIOD_BATCHES && periodStart.compareAndSet(start, now)) {
            controller.endPeriod();
        }
    }

    private final class Worker implements Sieve {
        private final int number;
        private final Queue<DispatchedBatch> inbox = new MpscAtomicArrayQueue<>(MAX_BATCHES);
        private final Queue<DispatchedBatch> ring = new MpscAtomicArrayQueue<>(MAX_BATCHES);
        // The batches in the ring, and the one from it that is running.
        private final AtomicInteger largeOwed = new AtomicInteger();
        private final SizeHistogram sizes = new SizeHistogram();
        private boolean onLarge;
        private int smallInARow;
        private double lot;
        // The worker of the request that was last turned down.
        private int successor;

        Worker(int number) {
            this.number = number;
        }

        @Nullable
        DispatchedBatch next() {
            if (onLarge) {
                onLarge = false;
                largeOwed.decrementAndGet();
            }
            DispatchedBatch batch = smallInARow < MAX_SMALL_IN_A_ROW ? inbox.poll() : null;
            if (batch != null) {
                smallInARow++;
                return batch;
            }
            smallInARow = 0;
            batch = ring.poll();
            onLarge = batch != null;
            return onLarge ? batch : inbox.poll();
        }

        @Override
        public boolean needsValueSizes() {
            return true;
        }

        @Override
        public boolean keeps(int slot, long sizeBytes) {
            sizes.add(sizeBytes);
            Plan plan = controller.plan();
            if (!plan.isLarge(sizeBytes)) {
                return true;
            }
            largeRequests.increment();
            lot = (lot + GOLDEN_FRACTION) % 1;
            successor = plan.workerFor(sizeBytes, lot);
            // Even the standby's own large request goes through its ring, so that small ones stay away meanwhile.
            return onLarge && successor == number;
        }
    }
}
