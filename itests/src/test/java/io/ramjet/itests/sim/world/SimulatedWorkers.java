package io.ramjet.itests.sim.world;

import io.ramjet.backup.Workers;
import io.ramjet.spi.dispatch.BackgroundWork;
import io.ramjet.spi.dispatch.Dispatch;
import java.util.List;
import java.util.concurrent.Executor;
import java.util.stream.Stream;

/** A node's workers and its dispatch. */
final class SimulatedWorkers implements Workers, Dispatch {
    private static final int MAX_POOL_THREADS = 3;
    private static final long BACKGROUND_DELAY_NS = 2 * World.MS;

    private final SimulatedProcess process;
    private final long diskNs;

    /** Work that blocks takes up to {@code diskNs}. */
    SimulatedWorkers(SimulatedProcess process, long diskNs) {
        this.process = process;
        this.diskNs = diskNs;
    }

    @Override
    public Schedule dedicate(String name, BackgroundWork work) {
        return new Slices(process.newThread(diskNs), work);
    }

    @Override
    public Executor pool(String name, int threads) {
        List<SimulatedThread> pool = Stream.generate(() -> process.newThread(diskNs))
                .limit(Math.min(threads, MAX_POOL_THREADS))
                .toList();
        return task -> process.world.pick(pool).execute(task);
    }

    @Override
    public Schedule schedule(BackgroundWork work) {
        return new Slices(
                process.newThread(BACKGROUND_DELAY_NS), () -> process.upkeepHeld ? World.SECOND : work.runSlice());
    }

    @Override
    public void close() {}

    private static final class Slices implements Schedule {
        private final SimulatedThread thread;
        private final BackgroundWork work;
        private long slices;
        private boolean woken;
        private boolean closed;

        Slices(SimulatedThread thread, BackgroundWork work) {
            this.thread = thread;
            this.work = work;
            thread.execute(next());
        }

        @Override
        public void wake() {
            if (!woken) {
                woken = true;
                thread.execute(next());
            }
        }

        @Override
        public void close() {
            closed = true;
        }

        /** The task for the next slice, which does nothing if another has run that slice by then. */
        private Runnable next() {
            long number = slices;
            return () -> {
                if (number == slices && !closed) {
                    slices++;
                    woken = false;
                    thread.schedule(next(), work.runSlice());
                }
            };
        }
    }
}
