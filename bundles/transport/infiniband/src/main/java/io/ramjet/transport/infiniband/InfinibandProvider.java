package io.ramjet.transport.infiniband;

import static io.ramjet.datagram.DatagramSettings.property;

import io.ramjet.datagram.DatagramSettings;
import io.ramjet.poll.PolledProvider;
import io.ramjet.spi.transport.Loop;
import io.ramjet.spi.transport.Transport;
import java.util.List;
import java.util.function.Supplier;

/** Starts InfiniBand transports. It needs no OSGi framework, and loads no library before a start. */
public final class InfinibandProvider implements PolledProvider {
    static final String NAME = "infiniband";

    private final Supplier<InfinibandSettings> settings;

    /** Takes its settings from system properties, such as {@code ramjet.infiniband.poll.us}, at each start. */
    public InfinibandProvider() {
        settings = () -> settings(
                property("infiniband.connections", InfinibandSettings.DEFAULT_CONNECTIONS),
                property("infiniband.poll.us", InfinibandSettings.DEFAULT_POLL_US),
                property("infiniband.timeout.ms", DatagramSettings.DEFAULT_TIMEOUT_MS));
    }

    /** Takes the values of the settings that start with {@code infiniband}. */
    public InfinibandProvider(int connections, int pollUs, int timeoutMs) {
        InfinibandSettings given = settings(connections, pollUs, timeoutMs);
        settings = () -> given;
    }

    @Override
    public String name() {
        return NAME;
    }

    @Override
    public Transport startOn(List<Loop> loops) {
        return new InfinibandTransport(settings.get(), loops);
    }

    private static InfinibandSettings settings(int connections, int pollUs, int timeoutMs) {
        return new InfinibandSettings(connections, new DatagramSettings(NAME, pollUs, timeoutMs));
    }
}
