package io.ramjet.dispatch.partitioned;

import io.ramjet.crew.Crew;
import io.ramjet.spi.Clock;
import io.ramjet.spi.dispatch.Dispatch;
import io.ramjet.spi.dispatch.DispatchProvider;

/** Starts the {@code partitioned} dispatch. It needs no OSGi framework. */
public final class PartitionedProvider implements DispatchProvider {
    private final int pollUs;

    /** Takes how long an idle worker polls, or {@link Crew#SPIN}. */
    public PartitionedProvider(int pollUs) {
        this.pollUs = pollUs;
    }

    @Override
    public String name() {
        return "partitioned";
    }

    @Override
    public Dispatch start(int threads, Clock clock) {
        return Crew.start("owner", threads, pollUs, clock, bell -> new PartitionOwners(threads, bell));
    }
}
