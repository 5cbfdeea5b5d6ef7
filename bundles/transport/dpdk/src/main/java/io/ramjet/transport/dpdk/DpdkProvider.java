package io.ramjet.transport.dpdk;

import io.ramjet.datagram.DatagramTransport;
import io.ramjet.poll.PolledProvider;
import io.ramjet.spi.Clock;
import io.ramjet.spi.transport.Loop;
import io.ramjet.spi.transport.Transport;
import java.security.SecureRandom;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Starts DPDK transports. It needs no OSGi framework, and neither reads a setting nor loads DPDK before a start. */
public final class DpdkProvider implements PolledProvider {
    static final String NAME = "dpdk";

    private final Function<String, @Nullable String> settings;

    /** Takes each setting from the system property {@code ramjet.KEY}. */
    public DpdkProvider() {
        settings = key -> System.getProperty("ramjet." + key);
    }

    /** Takes the settings by their keys, such as {@code dpdk.device}. */
    public DpdkProvider(Map<String, String> settings) {
        Map<String, String> copy = Map.copyOf(settings);
        this.settings = copy::get;
    }

    @Override
    public String name() {
        return NAME;
    }

    @Override
    public Transport startOn(List<Loop> loops) {
        DpdkSettings parsed = DpdkSettings.parse(settings);
        DpdkNetwork network = new DpdkNetwork(parsed);
        try {
            return new DatagramTransport(parsed.protocol(), network, loops, Clock.SYSTEM, new SecureRandom());
        } catch (RuntimeException | Error e) {
            network.close();
            throw e;
        }
    }
}
