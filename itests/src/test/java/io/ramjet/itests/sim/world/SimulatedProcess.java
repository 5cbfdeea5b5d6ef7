package io.ramjet.itests.sim.world;

import java.util.ArrayList;
import java.util.List;

/** One run of a program on a machine. Once it has ended, its threads run nothing and its connections send nothing. */
final class SimulatedProcess {
    final World world;
    boolean upkeepHeld;
    final Machine machine;

    private final List<SimulatedThread> threads = new ArrayList<>();
    private final List<Runnable> atEnd = new ArrayList<>();
    private boolean alive = true;
    private int pauses;

    SimulatedProcess(Machine machine) {
        this.world = machine.world;
        this.machine = machine;
    }

    boolean isAlive() {
        return alive;
    }

    boolean isPaused() {
        return pauses > 0;
    }

    /** A thread that takes up to this long to get to a task. */
    SimulatedThread newThread(long delayNs) {
        threads.add(new SimulatedThread(this, delayNs));
        return threads.getLast();
    }

    /** Stops every thread, and returns what lets them go on. */
    Runnable pause() {
        pauses++;
        return () -> {
            pauses--;
            threads.forEach(SimulatedThread::catchUp);
        };
    }

    /** Stops one thread, as a disk that hangs does, and returns what lets it go on. */
    Runnable stallOneThread() {
        return world.pick(threads).stall();
    }

    /** Registers what the operating system does when the process ends. */
    void atEnd(Runnable step) {
        atEnd.add(step);
    }

    void end() {
        if (alive) {
            alive = false;
            atEnd.forEach(Runnable::run);
        }
    }
}
