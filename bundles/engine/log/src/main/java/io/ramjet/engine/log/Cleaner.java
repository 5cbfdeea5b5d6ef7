package io.ramjet.engine.log;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.LongAdder;
import java.util.concurrent.locks.LockSupport;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The cleaner's threads. The first follows the {@link CleaningPolicy}; the others help when it falls behind. */
final class Cleaner {
    private static final Logger LOG = LoggerFactory.getLogger(Cleaner.class);

    private final Log log;
    private final List<Thread> threads = new ArrayList<>();
    private final LongAdder movedBytes = new LongAdder();
    private final LongAdder helpedSegments = new LongAdder();
    private volatile boolean running = true;

    Cleaner(Log log) {
        this.log = log;
    }

    void start() {
        CleaningPolicy policy = new CleaningPolicy(log, movedBytes, this::wakeHelpers);
        addThread(() -> lead(policy));
        for (int i = 1; i < log.geometry.cleaners(); i++) {
            RecordMover mover = new RecordMover(log, movedBytes);
            addThread(() -> help(mover));
        }
        log.bell.listen(threads.getFirst());
        threads.forEach(Thread::start);
    }

    void stop() {
        running = false;
        threads.forEach(LockSupport::unpark);
        boolean interrupted = false;
        for (Thread thread : threads) {
            // The memory is about to be unmapped, so an interrupt must not cut the wait short.
            while (thread.isAlive()) {
                try {
                    thread.join();
                } catch (InterruptedException _) {
                    interrupted = true;
                }
            }
        }
        if (interrupted) {
            Thread.currentThread().interrupt();
        }
    }

    void report(Map<String, Long> counters) {
        counters.put("cleaned_bytes", movedBytes.sum());
        counters.put("helped_segments", helpedSegments.sum());
    }

    private void addThread(Runnable work) {
        threads.add(Thread.ofPlatform()
                .name("ramjet-cleaner-" + threads.size())
                .daemon()
                .uncaughtExceptionHandler((_, failure) -> {
                    LOG.error("The cleaner failed; writes that need it will be refused until a restart", failure);
                    log.room.close();
                })
                .unstarted(work));
    }

    private void wakeHelpers() {
        for (int i = 1; i < threads.size(); i++) {
            LockSupport.unpark(threads.get(i));
        }
    }

    private void lead(CleaningPolicy policy) {
        while (running) {
            long pauseNs = policy.step(System.nanoTime());
            if (pauseNs == CleaningPolicy.UNTIL_RUNG) {
                LockSupport.park();
            } else if (pauseNs > 0) {
                LockSupport.parkNanos(pauseNs);
            }
        }
    }

    private void help(RecordMover mover) {
        Survey survey = new Survey(log);
        while (running) {
            survey.refresh();
            int segment = survey.needsHelp() ? survey.choose(Survey.Contents.RECORDS, false) : Segments.NONE;
            if (segment == Segments.NONE) {
                LockSupport.park();
            } else if (log.segments.claimRecords(segment)) {
                if (mover.clean(segment)) {
                    helpedSegments.increment();
                    log.bell.ring();
                } else {
                    LockSupport.park();
                }
            }
        }
    }
}
