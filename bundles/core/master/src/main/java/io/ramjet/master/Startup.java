package io.ramjet.master;

import io.ramjet.api.RamjetException;
import io.ramjet.coordinator.ClusterState;
import io.ramjet.coordinator.Command;
import io.ramjet.coordinator.Coordinator;
import io.ramjet.spi.replication.Replicator;
import io.ramjet.spi.store.Catalog;
import java.io.IOException;
import java.security.SecureRandom;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The steps that a master takes with the coordinator and the stored journal before it serves. */
final class Startup {
    private static final Logger LOG = LoggerFactory.getLogger(Startup.class);

    private Startup() {}

    /** The id of the node's journal, which is created on the first start. */
    static long journalId(String node, Coordinator coordinator, Replicator replicator) throws IOException {
        long noted = coordinator.state().member(node).orElseThrow().journalId();
        if (noted != 0) {
            return noted;
        }
        for (long segment : replicator.segments()) {
            if (replicator.length(segment) > 0) {
                throw new IOException(replicator.locate(segment) + " belongs to a journal that the coordinator does not"
                        + " know; restore the coordinator's files, or use another data folder");
            }
        }
        long id = new SecureRandom().nextLong() | 1;
        replicator.create(id);
        await(coordinator.submit(new Command.NoteJournal(node, id)));
        return id;
    }

    /** Creates the default table on the first start, and later points out that settings do not change it. */
    static void ensureDefaultTable(MasterConfig config, Coordinator coordinator) {
        Optional<ClusterState.TableEntry> existing = coordinator.state().table(Catalog.DEFAULT_TABLE);
        if (existing.isEmpty()) {
            await(coordinator.submit(new Command.CreateTable(
                    Catalog.DEFAULT_TABLE, config.engine(), config.durability(), config.node())));
        } else if (existing.get().durability() != config.durability()) {
            LOG.warn(
                    "Table default keeps durability={}, as the setting is for new tables; to change it, run:"
                            + " ramjet table set default --durability {}",
                    existing.get().durability().label(),
                    config.durability().label());
        }
    }

    static void await(CompletableFuture<?> step) {
        try {
            step.join();
        } catch (CompletionException e) {
            throw e.getCause() instanceof RamjetException cause ? cause : e;
        }
    }
}
