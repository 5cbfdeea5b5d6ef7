package io.ramjet.dispatch.sizeaware;

import io.ramjet.crew.Crew;
import io.ramjet.spi.Clock;
import io.ramjet.spi.dispatch.Dispatch;
import io.ramjet.spi.dispatch.DispatchProvider;

/** Starts the {@code size-aware} dispatch. It needs no OSGi framework. */
public final class SizeAwareProvider implements DispatchProvider {
    public static final int DEFAULT_PERCENTILE = 99;

    private final int workers;
    private final int percentile;
    private final int pollUs;

    /**
     * Takes the settings.
     *
     * @param workers zero for as many as the node has threads, but at least two
     * @param percentile the share of requests that count as small, at the least
     * @param pollUs how long an idle worker polls, or {@link Crew#SPIN}
     */
    public SizeAwareProvider(int workers, int percentile, int pollUs) {
        this.workers = workers;
        this.percentile = percentile;
        this.pollUs = pollUs;
    }

    @Override
    public String name() {
        return "size-aware";
    }

    @Override
    public Dispatch start(int threads, Clock clock) {
        int count = workers == 0 ? Math.max(2, threads) : workers;
        return Crew.start("sized", count, pollUs, clock, bell -> new SizeSharding(count, percentile, bell));
    }
}
