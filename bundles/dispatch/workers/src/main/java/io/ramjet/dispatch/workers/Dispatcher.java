package io.ramjet.dispatch.workers;

import io.ramjet.crew.Policy;
import io.ramjet.spi.dispatch.DispatchedBatch;
import java.util.Arrays;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.atomic.LongAdder;
import org.jctools.queues.atomic.MpmcAtomicArrayQueue;
import org.jctools.queues.atomic.MpscAtomicArrayQueue;
import org.jspecify.annotations.Nullable;

/**
 * Hands a batch to an idle worker, through a slot that only that worker polls. While all are busy, batches wait in one
 * line, and the first worker to be free takes the oldest. So a batch is never bound to a worker that is busy.
 */
public final class Dispatcher implements Policy {
    private final Bell bell;
    private final Desk[] desks;
    private final IdleWorkers idle;
    private final Queue<DispatchedBatch> waiting = new MpmcAtomicArrayQueue<>(MAX_BATCHES);
    private final LongAdder waited = new LongAdder();

    public Dispatcher(int workers, Bell bell) {
        this.bell = bell;
        idle = new IdleWorkers(workers);
        desks = new Desk[workers];
        Arrays.setAll(desks, _ -> new Desk());
        for (int worker = 0; worker < workers; worker++) {
            idle.add(worker);
        }
    }

    @Override
    public void submit(DispatchedBatch batch) {
        int worker = waiting.isEmpty() ? idle.claim() : IdleWorkers.NONE;
        if (worker == IdleWorkers.NONE) {
            waited.increment();
            waiting.add(batch);
            serveWaiting();
        } else {
            hand(worker, batch);
        }
    }

    @Override
    public @Nullable DispatchedBatch next(int worker) {
        Desk desk = desks[worker];
        if (desk.reportedIdle) {
            DispatchedBatch handed = desk.slot.poll();
            if (handed != null) {
                desk.reportedIdle = false;
            }
            return handed;
        }
        DispatchedBatch oldest = waiting.poll();
        if (oldest == null) {
            desk.reportedIdle = true;
            idle.add(worker);
            serveWaiting();
        }
        return oldest;
    }

    @Override
    public boolean run(int worker, DispatchedBatch batch) {
        return batch.run(null);
    }

    @Override
    public Map<String, Long> statistics() {
        return Map.of("batches_waited", waited.sum());
    }

    // A worker may go idle just as a batch joins the line. Each side calls this after its own step, so one sees both.
    private void serveWaiting() {
        while (!waiting.isEmpty()) {
            int worker = idle.claim();
            if (worker == IdleWorkers.NONE) {
                return;
            }
            DispatchedBatch oldest = waiting.poll();
            if (oldest == null) {
                idle.add(worker);
            } else {
                hand(worker, oldest);
            }
        }
    }

    private void hand(int worker, DispatchedBatch batch) {
        desks[worker].slot.add(batch);
        bell.ring(worker);
    }

    private static final class Desk {
        // Only the thread that has claimed the worker fills it, so it holds one batch at most.
        final Queue<DispatchedBatch> slot = new MpscAtomicArrayQueue<>(2);
        boolean reportedIdle = true;
    }
}
