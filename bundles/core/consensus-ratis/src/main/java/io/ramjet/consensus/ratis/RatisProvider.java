package io.ramjet.consensus.ratis;

import io.ramjet.coordinator.Consensus;
import io.ramjet.coordinator.ConsensusProvider;
import io.ramjet.spi.transport.Locator;
import java.io.IOException;
import java.nio.file.Path;
import org.osgi.service.component.annotations.Component;

/** Registers the Ratis consensus. */
@Component
public final class RatisProvider implements ConsensusProvider {
    @Override
    public Consensus start(String node, Path folder, Locator address, boolean founder) throws IOException {
        return RatisConsensus.start(node, new ReplicaFolder(folder), address, founder);
    }
}
