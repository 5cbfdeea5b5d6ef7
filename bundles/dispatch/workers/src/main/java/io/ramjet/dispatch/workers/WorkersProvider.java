package io.ramjet.dispatch.workers;

import io.ramjet.crew.Crew;
import io.ramjet.spi.Clock;
import io.ramjet.spi.dispatch.Dispatch;
import io.ramjet.spi.dispatch.DispatchProvider;

/** Starts the {@code workers} dispatch. It needs no OSGi framework. */
public final class WorkersProvider implements DispatchProvider {
    private final int workers;
    private final int pollUs;

    /**
     * Takes the settings.
     *
     * @param workers zero for as many as the node has threads
     * @param pollUs how long an idle worker polls, or {@link Crew#SPIN}
     */
    public WorkersProvider(int workers, int pollUs) {
        this.workers = workers;
        this.pollUs = pollUs;
    }

    @Override
    public String name() {
        return "workers";
    }

    @Override
    public Dispatch start(int threads, Clock clock) {
        int count = workers == 0 ? threads : workers;
        return Crew.start("worker", count, pollUs, clock, bell -> new Dispatcher(count, bell));
    }
}
