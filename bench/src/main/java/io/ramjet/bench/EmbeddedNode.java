package io.ramjet.bench;

import io.ramjet.api.Durability;
import io.ramjet.backup.LocalReplication;
import io.ramjet.coordinator.ClusterState;
import io.ramjet.coordinator.Command;
import io.ramjet.coordinator.Coordinator;
import io.ramjet.coordinator.MemoryCoordinator;
import io.ramjet.dispatch.inline.InlineProvider;
import io.ramjet.engine.log.LogEngineProvider;
import io.ramjet.frontend.Frontend;
import io.ramjet.frontend.FrontendLimits;
import io.ramjet.master.Master;
import io.ramjet.master.MasterConfig;
import io.ramjet.protocol.resp.RespProvider;
import io.ramjet.spi.Clock;
import io.ramjet.spi.dispatch.Dispatch;
import io.ramjet.spi.protocol.NodeView;
import io.ramjet.spi.transport.Locator;
import io.ramjet.spi.transport.Transport;
import io.ramjet.transport.tcp.TcpProvider;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;

/** A node's request path, from the socket to the disk, without Felix or consensus. */
final class EmbeddedNode implements NodeView, AutoCloseable {
    private final Path folder = Server.scratchFolder();
    private final Dispatch dispatch = new InlineProvider().start(1, Clock.SYSTEM);
    private final Transport transport = new TcpProvider().start(1);
    private final Master master;
    private final Frontend frontend;
    private final Locator locator;

    EmbeddedNode(Durability durability) throws IOException {
        Coordinator coordinator = new MemoryCoordinator(ClusterState.EMPTY);
        coordinator.submit(new Command.Found(1, 1)).join();
        coordinator.submit(new Command.Enlist("embedded")).join();
        MasterConfig config = new MasterConfig("embedded", folder, "log", durability, 256 << 20, 1);
        master = Master.start(
                config, coordinator, List.of(new LogEngineProvider()), new LocalReplication(), dispatch, Clock.SYSTEM);
        frontend = new Frontend(master, dispatch, Clock.SYSTEM, new FrontendLimits(10, 1 << 30, 30_000));
        locator = transport
                .listen(new Locator("tcp", "127.0.0.1", 0), frontend.acceptor(new RespProvider().start(master, this)))
                .locator();
    }

    InetSocketAddress address() {
        return new InetSocketAddress(InetAddress.getLoopbackAddress(), locator.port());
    }

    @Override
    public String name() {
        return "embedded";
    }

    @Override
    public String version() {
        return "embedded";
    }

    @Override
    public long startedMs() {
        return 0;
    }

    @Override
    public Map<String, String> settings() {
        return Map.of();
    }

    @Override
    public Map<String, Locator> addresses() {
        return Map.of("resp", locator);
    }

    @Override
    public String statusJson() {
        return "{}";
    }

    @Override
    public void close() throws IOException {
        transport.close();
        frontend.close();
        master.close();
        dispatch.close();
        Server.remove(folder);
    }
}
