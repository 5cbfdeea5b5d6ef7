package io.ramjet.poll;

import io.ramjet.spi.transport.Loop;
import io.ramjet.spi.transport.Poller;
import java.util.ArrayDeque;
import java.util.Queue;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.BooleanSupplier;

/**
 * A loop that a waiting thread can borrow, and so poll for its own reply with no thread woken. Whoever holds the baton
 * is the loop. As a rule that is the thread of another loop, its home, which stands by while borrowers keep coming.
 */
public final class LendingLoop implements Loop {
    private static final long STANDBY_NS = 2_000_000;
    private static final long BATON_SPIN_NS = 2_000;
    private static final long PATIENCE_NS = 200_000;

    private final Loop home;
    private final ReentrantLock baton = new ReentrantLock();
    private final Chores chores = new Chores();
    private final Pollers pollers = new Pollers();
    private final Courtesy courtesy = new Courtesy();
    // What borrowers left for the home thread. One that adds to it gives the loop back.
    private final Queue<Runnable> errands = new ArrayDeque<>();
    private final AtomicBoolean called = new AtomicBoolean();
    private final AtomicBoolean watched = new AtomicBoolean();
    private final Runnable answer = this::answer;
    private final Runnable look = this::look;
    private final Poller atHome = new AtHome();
    private volatile boolean polls;
    private volatile boolean standing;
    private volatile boolean lentLately;
    private volatile boolean closed;
    // These three are the home thread's.
    private boolean hosted;
    private boolean alarmed;
    private long alarmAtNs;

    public LendingLoop(Loop home) {
        this.home = home;
    }

    @Override
    public boolean isCurrent() {
        return baton.isHeldByCurrentThread();
    }

    @Override
    public void execute(Runnable task) {
        chores.add(task);
        if (isCurrent()) {
            return;
        }
        if ((closed || !callHome()) && chores.withdraw(task)) {
            throw new RejectedExecutionException("the loop has stopped");
        }
    }

    @Override
    public void schedule(Runnable task, long delayNs) {
        Runnable setting = chores.timer(task, delayNs);
        if (isCurrent()) {
            setting.run();
        } else {
            execute(setting);
        }
    }

    @Override
    public void addPoller(Poller poller) {
        pollers.add(poller);
        polls = true;
    }

    @Override
    public void removePoller(Poller poller) {
        pollers.remove(poller);
        polls = !pollers.isEmpty();
    }

    /**
     * Runs {@code start}, and then the loop until {@code done}, for a fraction of a millisecond at most. The caller
     * should expect nothing else to be under way, since after a success nobody polls for a few milliseconds. If the
     * loop polls nothing or is busy, only {@code start} runs.
     */
    public void borrow(Runnable start, BooleanSupplier done) {
        if (!polls || isCurrent() || !takeFromHome()) {
            start.run();
            return;
        }
        boolean finished = false;
        try {
            start.run();
            finished = drive(done) && errands.isEmpty();
        } finally {
            baton.unlock();
            if (!finished || chores.hasTasks() || !watched.get()) {
                callHome();
            }
        }
    }

    /** Runs the tasks that are left, and refuses more. The home has stopped. */
    void close() {
        closed = true;
        baton.lock();
        try {
            errands.clear();
            while (chores.hasTasks()) {
                chores.runTasks();
            }
        } finally {
            baton.unlock();
        }
    }

    /** Makes the home thread the loop, until it {@linkplain #leave leaves}. */
    void enter() {
        baton.lock();
        runErrands();
    }

    void leave() {
        if (baton.getHoldCount() > 1) {
            baton.unlock();
            return;
        }
        try {
            chores.runTasks();
            settle();
        } finally {
            baton.unlock();
        }
        if (chores.hasTasks()) {
            callHome();
        }
    }

    /** Whether the holder of the baton is the home thread. */
    boolean isAtHome() {
        return home.isCurrent();
    }

    /** Leaves something for the home thread, which does it before anything else. */
    void addErrand(Runnable errand) {
        errands.add(errand);
    }

    private boolean takeFromHome() {
        lentLately = true;
        standing = true;
        if (!watched.get() && watched.compareAndSet(false, true) && !offer(() -> home.schedule(look, STANDBY_NS))) {
            return false;
        }
        if (baton.tryLock()) {
            return true;
        }
        for (long startNs = System.nanoTime(); System.nanoTime() - startNs < BATON_SPIN_NS; ) {
            if (baton.tryLock()) {
                return true;
            }
            Thread.onSpinWait();
        }
        // The home thread may have lost its core to this one. Giving up would leave it so for every later call too.
        try {
            return baton.tryLock(PATIENCE_NS, TimeUnit.NANOSECONDS);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            return false;
        }
    }

    private boolean drive(BooleanSupplier done) {
        chores.runTasks();
        long startNs = System.nanoTime();
        courtesy.startWaiting(startNs);
        chores.runTimers();
        while (true) {
            pollers.poll();
            chores.runTasks();
            if (done.getAsBoolean()) {
                return true;
            }
            long nowNs = System.nanoTime();
            if (nowNs - startNs >= PATIENCE_NS
                    || !errands.isEmpty()
                    || baton.hasQueuedThreads()
                    || !courtesy.keepWaiting(nowNs)) {
                return false;
            }
        }
    }

    private boolean callHome() {
        if (called.get() || !called.compareAndSet(false, true) || offer(() -> home.execute(answer))) {
            return true;
        }
        called.set(false);
        return false;
    }

    private static boolean offer(Runnable handOver) {
        try {
            handOver.run();
            return true;
        } catch (RejectedExecutionException stopped) {
            return false;
        }
    }

    // A borrower that holds the baton runs the tasks itself, and calls again if it leaves any work.
    private void answer() {
        called.set(false);
        if (baton.tryLock()) {
            standing = false;
            runErrands();
            chores.runTimers();
            leave();
        }
    }

    private void look() {
        if (lentLately) {
            lentLately = false;
            home.schedule(look, STANDBY_NS);
            return;
        }
        // A borrower that comes from here on starts another watch.
        watched.set(false);
        standing = false;
        answer();
    }

    private void runErrands() {
        for (Runnable errand = errands.poll(); errand != null; errand = errands.poll()) {
            errand.run();
        }
    }

    private void settle() {
        if (hosted != polls) {
            hosted = polls;
            if (hosted) {
                home.addPoller(atHome);
            } else {
                home.removePoller(atHome);
            }
        }
        if (chores.hasTimers() && (!alarmed || chores.firstDueNs() - alarmAtNs < 0)) {
            long dueNs = chores.firstDueNs();
            alarmed = true;
            alarmAtNs = dueNs;
            offer(() -> home.schedule(() -> ring(dueNs), Math.max(0, dueNs - System.nanoTime())));
        }
    }

    private void ring(long dueNs) {
        if (alarmed && dueNs == alarmAtNs) {
            alarmed = false;
            if (!standing) {
                answer();
            }
        }
    }

    private final class AtHome implements Poller {
        @Override
        public boolean poll() {
            if (standing || !baton.tryLock()) {
                return false;
            }
            try {
                runErrands();
                return pollers.poll();
            } finally {
                leave();
            }
        }

        @Override
        public boolean maySleep() {
            if (standing || !baton.tryLock()) {
                return true;
            }
            try {
                runErrands();
                return pollers.maySleep() && !chores.hasTasks();
            } finally {
                leave();
            }
        }
    }
}
