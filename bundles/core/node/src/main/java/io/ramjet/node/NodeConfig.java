package io.ramjet.node;

import com.sun.management.OperatingSystemMXBean;
import io.ramjet.api.Durability;
import io.ramjet.api.RamjetException;
import io.ramjet.coordinator.Names;
import io.ramjet.frontend.FrontendLimits;
import java.lang.management.ManagementFactory;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A node's settings, with every {@code auto} worked out but the name.
 *
 * @param name null to keep the name in the data folder, or to make one up
 */
record NodeConfig(
        Path data,
        @Nullable String name,
        Ports ports,
        long memoryBytes,
        int threads,
        Durability durability,
        String engine,
        List<String> transports,
        String dispatch,
        String replication,
        FrontendLimits limits) {
    static final int MAX_THREADS = 256;

    private static final Logger LOG = LoggerFactory.getLogger(NodeConfig.class);
    private static final long MIB = 1 << 20;

    static NodeConfig of(NodeSettings settings) {
        String name = settings.name();
        if (name != null) {
            try {
                Names.check("node", name);
            } catch (RamjetException e) {
                throw new SettingException(e.getMessage());
            }
        }
        int processors = Math.min(MAX_THREADS, Runtime.getRuntime().availableProcessors());
        return new NodeConfig(
                Path.of(settings.data()).toAbsolutePath(),
                name,
                Ports.of(settings.bind(), settings.port(), settings.native_port(), settings.consensus_port()),
                memory(settings.memory()),
                settings.threads() == 0 ? processors : settings.threads(),
                Durability.valueOf(settings.durability().toUpperCase(Locale.ROOT)),
                settings.engine(),
                Stream.of(settings.transport()).distinct().toList(),
                settings.dispatch(),
                settings.replication(),
                new FrontendLimits(
                        settings.connections_max(), settings.connections_memory(), settings.request_timeout_ms()));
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
