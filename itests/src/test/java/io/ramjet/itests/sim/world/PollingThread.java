package io.ramjet.itests.sim.world;

import io.ramjet.spi.transport.Loop;
import io.ramjet.spi.transport.Poller;
import java.util.ArrayList;
import java.util.List;

/** A thread that polls after each task, and goes on until its pollers let it sleep. */
final class PollingThread implements Loop {
    private final SimulatedThread thread;
    private final List<Poller> pollers = new ArrayList<>();
    private boolean woken;
    private boolean ended;

    PollingThread(SimulatedThread thread) {
        this.thread = thread;
    }

    @Override
    public void execute(Runnable task) {
        thread.execute(() -> run(task));
    }

    @Override
    public void schedule(Runnable task, long afterNs) {
        thread.schedule(() -> run(task), afterNs);
    }

    @Override
    public boolean isCurrent() {
        return ended || thread.isCurrent();
    }

    @Override
    public void addPoller(Poller poller) {
        pollers.add(poller);
    }

    @Override
    public void removePoller(Poller poller) {
        pollers.remove(poller);
    }

    void wake() {
        if (!woken) {
            woken = true;
            execute(() -> woken = false);
        }
    }

    /** Lets whoever tidies up after its process stand in for it. */
    void end() {
        ended = true;
    }

    private void run(Runnable task) {
        task.run();
        for (Poller poller : List.copyOf(pollers)) {
            if (!ended) {
                poller.poll();
            }
        }
        if (!pollers.stream().allMatch(Poller::maySleep)) {
            wake();
        }
    }
}
