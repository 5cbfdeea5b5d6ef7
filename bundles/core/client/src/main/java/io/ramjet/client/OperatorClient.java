package io.ramjet.client;

import io.ramjet.api.Ramjet;
import io.ramjet.api.RamjetException;
import io.ramjet.rpc.AdministrationLayout;
import org.jspecify.annotations.Nullable;

/**
 * The command line's way to {@link io.ramjet.spi.protocol.Administration}. It is no part of the public interface. Each
 * call returns when the cluster has accepted the work, and throws a {@link RamjetException} if it has not.
 */
public final class OperatorClient implements AutoCloseable {
    private final NativeClient client;

    private OperatorClient(NativeClient client) {
        this.client = client;
    }

    /** Takes over a client that {@link Ramjet#connect} has made. */
    public static OperatorClient over(Ramjet client) {
        return new OperatorClient((NativeClient) client);
    }

    /** Returns the job. */
    public long migrate(String table, int firstSlot, int lastSlot, String to, @Nullable String strategy) {
        return client.call(null, AdministrationLayout.migrateRequest(table, firstSlot, lastSlot, to, strategy));
    }

    /** Returns the job. */
    public long rebalance(@Nullable String table) {
        return client.call(null, AdministrationLayout.rebalanceRequest(table));
    }

    public void drain(String node) {
        client.call(null, AdministrationLayout.drainRequest(node));
    }

    public void swapMigration(String strategy) {
        client.call(null, AdministrationLayout.swapMigrationRequest(strategy));
    }

    public void swapPlugin(String kind, String name) {
        client.call(null, AdministrationLayout.swapPluginRequest(kind, name));
    }

    /** Returns the job. */
    public long swapEngine(String table, String engine, boolean mayEvict) {
        return client.call(null, AdministrationLayout.swapEngineRequest(table, engine, mayEvict));
    }

    public String statusJson() {
        return client.statusJson();
    }

    @Override
    public void close() {
        client.close();
    }
}
