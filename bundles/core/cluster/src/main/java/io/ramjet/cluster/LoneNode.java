package io.ramjet.cluster;

import io.ramjet.backup.JournalFolders;
import io.ramjet.backup.Workers;
import io.ramjet.coordinator.ClusterState;
import io.ramjet.coordinator.Command;
import io.ramjet.coordinator.Consensus;
import io.ramjet.coordinator.Transitions;
import io.ramjet.master.MasterConfig;
import io.ramjet.peer.Peers;
import io.ramjet.spi.Clock;
import io.ramjet.spi.dispatch.Dispatch;
import io.ramjet.spi.dispatch.DispatchProvider;
import io.ramjet.spi.engine.EngineProvider;
import io.ramjet.spi.replication.ReplicationProvider;
import io.ramjet.spi.store.Store;
import io.ramjet.spi.transport.Locator;
import io.ramjet.spi.transport.Transport;
import io.ramjet.spi.transport.TransportProvider;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;

/** A cluster of one whose coordinator is in memory, for testing or measuring a master without Felix or Ratis. */
public final class LoneNode implements AutoCloseable {
    private final Transport transport;
    private final Dispatch dispatch;
    private final Consensus consensus;
    private final Peers peers;
    private final ClusterNode node;

    /** The plug-ins that it runs with. */
    public record Plugins(
            EngineProvider engine,
            TransportProvider transport,
            DispatchProvider dispatch,
            ReplicationProvider replication) {}

    /**
     * Returns when the node serves.
     *
     * @param state {@link ClusterState#EMPTY}, or that of an earlier node on the same folders
     */
    public LoneNode(MasterConfig config, ClusterState state, JournalFolders folders, Plugins plugins, Clock clock)
            throws IOException {
        consensus = new MemoryConsensus(config.node(), Transitions.apply(state, new Command.Found(1, 1)));
        transport = plugins.transport().start(1);
        dispatch = plugins.dispatch().start(config.threads(), clock);
        try {
            peers = new Peers(
                    transport, new Locator(plugins.transport().name(), "127.0.0.1", 0), "127.0.0.1", 1, clock);
            Surroundings around = new Surroundings(
                    clock, new SplittableRandom(), peers, consensus, folders, Workers.threads(), dispatch);
            node = new ClusterNode(
                    config,
                    Timing.DEFAULT,
                    consensus.state(),
                    List.of(),
                    new Strategies(List.of(plugins.engine()), plugins.replication()),
                    around);
        } catch (IOException | RuntimeException e) {
            transport.close();
            dispatch.close();
            throw e;
        }
        node.enlist(1, new ClusterState.Profile(config.node(), 1, Map.of("peer", peers.address()), Map.of()))
                .join();
    }

    public Store store() {
        return node.store();
    }

    public Dispatch dispatch() {
        return dispatch;
    }

    public ClusterState state() {
        return consensus.state();
    }

    @Override
    public void close() {
        transport.close();
        node.close();
        peers.close();
        dispatch.close();
    }
}
