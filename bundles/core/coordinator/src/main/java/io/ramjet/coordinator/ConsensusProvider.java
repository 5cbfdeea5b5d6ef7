package io.ramjet.coordinator;

import io.ramjet.spi.transport.Locator;
import java.io.IOException;
import java.nio.file.Path;

/** The service that a consensus bundle registers. */
public interface ConsensusProvider {
    /**
     * Starts a replica, and returns when it has applied every committed command.
     *
     * @param folder the replica's own; a new group is made there if the folder does not exist
     * @throws IOException with a message that is ready to print
     */
    Consensus start(String node, Path folder, Locator address) throws IOException;
}
