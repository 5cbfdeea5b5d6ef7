package io.ramjet.node;

import io.ramjet.coordinator.Command;
import io.ramjet.coordinator.Consensus;
import io.ramjet.coordinator.Coordinator;
import io.ramjet.frontend.Frontend;
import io.ramjet.master.Master;
import io.ramjet.master.MasterConfig;
import io.ramjet.spi.Clock;
import io.ramjet.spi.dispatch.Dispatch;
import io.ramjet.spi.dispatch.DispatchProvider;
import io.ramjet.spi.protocol.ProtocolProvider;
import io.ramjet.spi.replication.ReplicationProvider;
import io.ramjet.spi.transport.TransportProvider;
import java.io.IOException;
import java.security.SecureRandom;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CompletionException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A running node. */
final class Node implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(Node.class);

    private final Parts parts;
    private final NodeReport report;

    private Node(Parts parts, NodeReport report) {
        this.parts = parts;
        this.report = report;
    }

    /**
     * Starts a node, and returns when it serves. What can be refused quickly is refused before the journal is read.
     *
     * @param settings every setting as it was given, the plug-ins' too
     * @throws IOException with a message that is ready to print; all that had started is closed again
     * @throws SettingException if a plug-in's name is unknown
     */
    static Node start(NodeConfig config, Plugins plugins, Map<String, String> settings, Clock clock)
            throws IOException {
        Parts parts = new Parts();
        try {
            return new Node(parts, assemble(parts, config, plugins, settings, clock));
        } catch (IOException | RuntimeException | Error e) {
            try {
                parts.close();
            } catch (IOException alsoFailed) {
                e.addSuppressed(alsoFailed);
            }
            throw e;
        }
    }

    private static NodeReport assemble(
            Parts parts, NodeConfig config, Plugins plugins, Map<String, String> settings, Clock clock)
            throws IOException {
        long startedMs = clock.wallMs();
        plugins.engine(config.engine());
        DispatchProvider dispatchProvider = plugins.dispatch(config.dispatch());
        ReplicationProvider replication = plugins.replication(config.replication());
        List<TransportProvider> transportProviders =
                config.transports().stream().map(plugins::transport).toList();
        List<ProtocolProvider> protocols = List.of(plugins.protocol("resp"), plugins.protocol("native"));
        Ports ports = config.ports();
        ports.requireFree();
        DataFolder folder = parts.add(DataFolder.open(config.data(), config.name()));

        // The transports load their native code while the coordinator holds its election.
        Network network = parts.add(Network.start(transportProviders, config.threads(), ports));
        Consensus consensus = parts.add(plugins.consensus()
                .start(folder.name(), folder.coordinator(), ports.locator("tcp", ports.consensus())));
        enlist(consensus, folder);
        network.awaitStarted();

        Dispatch dispatch = parts.add(dispatchProvider.start(config.threads(), clock));
        MasterConfig masterConfig = new MasterConfig(
                folder.name(),
                config.data(),
                config.engine(),
                config.durability(),
                config.memoryBytes(),
                config.threads());
        Master master =
                parts.add(Master.start(masterConfig, consensus, plugins.engines(), replication, dispatch, clock));
        Frontend frontend = parts.add(new Frontend(master, dispatch, clock, config.limits()));
        // Once more here, because connections must close before the frontend and the master do.
        parts.add(network);

        NodeReport report = new NodeReport(
                folder.name(),
                startedMs,
                config,
                settings,
                consensus,
                network,
                List.of(master::statistics, frontend::statistics));
        for (ProtocolProvider protocol : protocols) {
            network.listen(protocol.name(), frontend.acceptor(protocol.start(master, report)));
        }
        if (!ports.host().isLoopbackAddress()) {
            LOG.warn(
                    "Listening on {} with no authentication: whoever can reach it can read and change all data",
                    ports.host().getHostAddress());
        }
        return report;
    }

    private static void enlist(Coordinator coordinator, DataFolder folder) throws IOException {
        folder.requireCluster(coordinator.state().clusterId());
        if (coordinator.state().clusterId() == 0) {
            SecureRandom random = new SecureRandom();
            commit(coordinator, new Command.Found(random.nextLong(1, Long.MAX_VALUE), random.nextLong()));
        }
        folder.noteCluster(coordinator.state().clusterId());
        commit(coordinator, new Command.Enlist(folder.name()));
    }

    private static void commit(Coordinator coordinator, Command command) throws IOException {
        try {
            coordinator.submit(command).join();
        } catch (CompletionException e) {
            throw new IOException(Objects.requireNonNullElse(e.getCause(), e).getMessage(), e);
        }
    }

    /** The line that tells people and scripts that the node serves, and where. */
    String readyLine() {
        return report.readyLine();
    }

    @Override
    public void close() throws IOException {
        parts.close();
    }
}
