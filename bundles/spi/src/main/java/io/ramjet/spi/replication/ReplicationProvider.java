package io.ramjet.spi.replication;

import java.util.random.RandomGenerator;

/** The service that a replication bundle registers. */
public interface ReplicationProvider {
    /** The value of the {@code replication} setting that picks it. */
    String name();

    /** Starts a strategy, which takes all its chances from the given source. */
    Placement start(RandomGenerator random);
}
