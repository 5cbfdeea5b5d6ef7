package io.ramjet.coordinator;

import io.ramjet.spi.transport.Locator;
import java.io.IOException;
import java.nio.file.Path;

/** The service that a consensus bundle registers. */
public interface ConsensusProvider {
    /**
     * Starts a replica. The only voter returns when it leads; any other returns at once.
     *
     * @param folder the replica's own, which is made if it does not exist
     * @param founder whether a new folder starts a group of one, rather than waits to be made a voter
     * @throws IOException with a message that is ready to print
     */
    Consensus start(String node, Path folder, Locator address, boolean founder) throws IOException;
}
