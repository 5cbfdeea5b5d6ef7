package io.ramjet.backup;

import io.ramjet.spi.Clock;
import io.ramjet.spi.replication.ReplicationProvider;
import io.ramjet.spi.replication.Replicator;
import java.io.IOException;
import java.nio.file.Path;
import org.osgi.service.component.annotations.Component;

/** {@code replication=local}: one copy of the journal, in the node's own data folder. */
@Component
public final class LocalReplication implements ReplicationProvider {
    @Override
    public String name() {
        return "local";
    }

    @Override
    public Replicator open(Path dataFolder, Clock clock) throws IOException {
        return new LocalReplicator(new FolderDisk(dataFolder.resolve("journal")), clock);
    }
}
