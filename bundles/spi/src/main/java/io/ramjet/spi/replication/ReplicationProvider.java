package io.ramjet.spi.replication;

import io.ramjet.spi.Clock;
import java.io.IOException;
import java.nio.file.Path;

/** The service that a replication bundle registers. */
public interface ReplicationProvider {
    /** The value of the {@code replication} setting that picks it. */
    String name();

    Replicator open(Path dataFolder, Clock clock) throws IOException;
}
