package io.ramjet.engine.tiered;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/** The one thread that evicts, compacts and frees, and so the only one that writes to the disk. */
final class Keeper implements Runnable {
    private static final long EAGER_NS = TimeUnit.MICROSECONDS.toNanos(100);
    private static final long SOON_NS = TimeUnit.MILLISECONDS.toNanos(1);
    private static final long IDLE_NS = TimeUnit.MILLISECONDS.toNanos(100);
    // What is retired in the key heap may have to wait out two epochs.
    private static final int RECLAIMS = 2;

    private final Tiers tiers;
    private final Appender appender;
    private final Evictor evictor;
    private final Compactor compactor;
    private final Thread thread;
    private @Nullable CompletableFuture<Void> waiters;
    private long stamp;
    private int reclaimsLeft;
    private boolean blocked;
    private long workedNs = System.nanoTime();
    private volatile boolean stopping;

    Keeper(Tiers tiers) {
        this.tiers = tiers;
        appender = new Appender(tiers.log, tiers.counters);
        evictor = new Evictor(tiers, appender);
        compactor = new Compactor(tiers, appender);
        thread = Thread.ofPlatform().daemon().name("ramjet-tiered-keeper").unstarted(this);
    }

    void start() {
        tiers.room.listen(thread);
        thread.start();
    }

    void stop() {
        stopping = true;
        tiers.room.ring();
        boolean interrupted = false;
        while (thread.isAlive()) {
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

    @Override
    public void run() {
        while (!stopping) {
            try {
                if (step()) {
                    workedNs = System.nanoTime();
                } else {
                    pause();
                }
            } catch (RuntimeException | OutOfMemoryError e) {
                thread.getUncaughtExceptionHandler().uncaughtException(thread, e);
                tiers.room.giveUp("the tiered engine cannot make room: " + e, 0);
                release();
                LockSupport.parkNanos(IDLE_NS);
            }
        }
        release();
        appender.close();
        compactor.close();
    }

    private boolean step() {
        tiers.frames.reclaim();
        if (tiers.log.sweep()) {
            appender.retryNow();
        }
        serve();
        boolean hopeless = tiers.hopeless() != null && waiters == null;
        FrameQueue queue = hopeless ? null : evictor.choose();
        Frame frame = queue == null ? null : queue.ripe();
        blocked = queue != null && queue.bytes() > 0;
        boolean urgent = appender.trouble() != null || (frame != null && tiers.log.isTight(frame.filled));
        boolean compacted = compactor.step(urgent);
        if (queue == null || frame == null || (urgent && (compacted || tiers.log.hasDoomed()))) {
            return compacted;
        }
        long chargedBytes = tiers.charges.liveBytes();
        evictor.empty(queue);
        tiers.dram.keepWorkingSpace(tiers.log.liveBytes() > 0);
        String trouble = appender.trouble();
        if (evictor.takeStuck() && trouble != null) {
            tiers.room.giveUp(trouble, chargedBytes);
            release();
        }
        return true;
    }

    private void serve() {
        if (waiters == null) {
            waiters = tiers.room.takeWaiters();
            reclaimsLeft = RECLAIMS + 1;
            stamp = 0;
        }
        while (waiters != null && reclaimsLeft > 0 && stamp < tiers.epochs.oldestInUse()) {
            tiers.heap.reclaim();
            stamp = tiers.epochs.stamp();
            reclaimsLeft = tiers.heap.retiredBytes() == 0 ? 0 : reclaimsLeft - 1;
        }
        if (waiters == null || reclaimsLeft > 0) {
            return;
        }
        if (tiers.dram.missingBytes() <= 0) {
            release();
        } else if (tiers.dram.valueBytes() == 0) {
            tiers.room.giveUp(Charges.MEMORY_FULL, tiers.charges.liveBytes());
            release();
        }
    }

    private void release() {
        CompletableFuture<Void> released = waiters == null ? tiers.room.takeWaiters() : waiters;
        waiters = null;
        if (released != null) {
            released.complete(null);
        }
    }

    private void pause() {
        if (waiters != null) {
            LockSupport.parkNanos(EAGER_NS);
        } else if (blocked || tiers.frames.retiredBytes() > 0 || tiers.log.hasDoomed()) {
            LockSupport.parkNanos(SOON_NS);
        } else {
            tiers.heap.reclaim();
            if (System.nanoTime() - workedNs > IDLE_NS) {
                tidy();
            }
            // The timeout also notices what other engines take from the budget.
            boolean bare = tiers.tables.isEmpty() && tiers.dram.takenBytes() == 0 && tiers.log.fileBytes() == 0;
            // An earlier wait may have used up the ring of one who came, or of the stop.
            if (!tiers.room.hasWaiters() && !stopping) {
                LockSupport.parkNanos(bare ? Long.MAX_VALUE : IDLE_NS);
            }
        }
    }

    private void tidy() {
        if (tiers.frames.liveBytes.sum() == 0) {
            tiers.frames.sealAll();
        }
        appender.rest();
        compactor.close();
        tiers.dram.keepWorkingSpace(tiers.log.liveBytes() > 0);
        tiers.dram.emptyPool();
    }
}
