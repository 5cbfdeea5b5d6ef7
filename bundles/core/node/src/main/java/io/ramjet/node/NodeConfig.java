package io.ramjet.node;

import com.sun.management.OperatingSystemMXBean;
import io.ramjet.api.Durability;
import io.ramjet.api.RamjetException;
import io.ramjet.cluster.Timing;
import io.ramjet.coordinator.Names;
import io.ramjet.frontend.FrontendLimits;
import io.ramjet.master.MasterConfig;
import java.lang.management.ManagementFactory;
import java.net.InetAddress;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A node's settings, with every {@code auto} worked out but the name and what follows from it.
 *
 * @param name null to keep the name in the data folder, or to make one up
 * @param advertised where others reach the node; a wildcard only if it is bound to one and was told no better
 * @param domain the failure domain, or null for the node's name
 * @param given every setting as it was given, the plug-ins' too
 */
record NodeConfig(
        Path data,
        @Nullable String name,
        Ports ports,
        InetAddress advertised,
        @Nullable String join,
        @Nullable String domain,
        long memoryBytes,
        int exportBytes,
        int threads,
        Durability durability,
        String engine,
        List<String> transports,
        String dispatch,
        String replication,
        String migration,
        boolean autoBalance,
        int copies,
        Duration recoveryWait,
        Timing timing,
        FrontendLimits limits,
        Map<String, String> given) {
    static final int MAX_THREADS = 256;

    private static final Logger LOG = LoggerFactory.getLogger(NodeConfig.class);
    private static final long MIB = 1 << 20;

    static NodeConfig of(NodeSettings settings, Map<String, String> given) {
        Ports ports = Ports.of(
                settings.bind(),
                settings.port(),
                settings.native_port(),
                settings.consensus_port(),
                settings.peer_port());
        int processors = Math.min(MAX_THREADS, Runtime.getRuntime().availableProcessors());
        return new NodeConfig(
                Path.of(settings.data()).toAbsolutePath(),
                checked("node", settings.name()),
                ports,
                advertised(settings.advertise(), ports.host()),
                settings.join(),
                checked("failure domain", settings.failure_domain()),
                memory(settings.memory()),
                Math.toIntExact(settings.onesided_memory()),
                settings.threads() == 0 ? processors : settings.threads(),
                Durability.valueOf(settings.durability().toUpperCase(Locale.ROOT)),
                settings.engine(),
                Stream.of(settings.transport()).distinct().toList(),
                settings.dispatch(),
                settings.replication(),
                settings.migration(),
                settings.balance_auto(),
                settings.replication_copies(),
                Duration.ofMillis(settings.recovery_wait_ms()),
                new Timing(Timing.DEFAULT.clientLeaseNs(), TimeUnit.MILLISECONDS.toNanos(settings.voter_replace_ms())),
                new FrontendLimits(
                        settings.connections_max(), settings.connections_memory(), settings.request_timeout_ms()),
                Map.copyOf(given));
    }

    /** The transports, with commas between them. */
    String transport() {
        return String.join(",", transports);
    }

    MasterConfig master(String node) {
        return new MasterConfig(node, engine, durability, memoryBytes, threads, data).withExportBytes(exportBytes);
    }

    NodeConfig on(Ports other) {
        return new NodeConfig(
                data,
                name,
                other,
                advertised,
                join,
                domain,
                memoryBytes,
                exportBytes,
                threads,
                durability,
                engine,
                transports,
                dispatch,
                replication,
                migration,
                autoBalance,
                copies,
                recoveryWait,
                timing,
                limits,
                given);
    }

    /** Refuses a node that has no address to give to other nodes. */
    void requireReachable() {
        if (advertised.isAnyLocalAddress()) {
            throw new SettingException(
                    "bind is " + advertised.getHostAddress() + ", which other nodes cannot connect to;"
                            + " add --set advertise=HOST with an address of this machine");
        }
    }

    private static @Nullable String checked(String kind, @Nullable String name) {
        if (name != null) {
            try {
                Names.check(kind, name);
            } catch (RamjetException e) {
                throw new SettingException(e.getMessage());
            }
        }
        return name;
    }

    private static InetAddress advertised(@Nullable String host, InetAddress bound) {
        if (host == null) {
            return bound;
        }
        InetAddress address = Ports.resolve("advertise", host);
        if (address.isAnyLocalAddress()) {
            throw new SettingException(
                    "advertise cannot be " + Names.quote(host) + "; give one address of this machine");
        }
        return address;
    }

    // The other half is for the JVM, the connections' buffers and the journal's share of the page cache.
    private static long memory(long asked) {
        long machine = ((OperatingSystemMXBean) ManagementFactory.getOperatingSystemMXBean()).getTotalMemorySize();
        if (asked > machine) {
            LOG.warn(
                    "memory is {} MiB, but this machine or container has {} MiB; the system may kill the node",
                    asked / MIB,
                    machine / MIB);
        }
        return asked != 0 ? asked : machine / 2 / MIB * MIB;
    }
}
