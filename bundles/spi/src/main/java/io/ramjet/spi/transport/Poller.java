package io.ramjet.spi.transport;

/** A source of events that has to be asked. Its {@link Loop} asks between its own events, and never within a task. */
public interface Poller {
    /** Handles a bounded amount of what is ready, without blocking, and returns whether there was any. */
    boolean poll();

    /**
     * Called when no poller has found anything. A poller that agrees has seen to it that a task, given to the loop or
     * scheduled on it, wakes the loop when there is more. It may be asked again and again while others keep the loop
     * awake, so agreeing once more must be cheap.
     */
    boolean maySleep();
}
