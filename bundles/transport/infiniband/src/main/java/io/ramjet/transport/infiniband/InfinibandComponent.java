package io.ramjet.transport.infiniband;

import io.ramjet.datagram.DatagramSettings;
import io.ramjet.poll.PolledProvider;
import io.ramjet.spi.transport.Loop;
import io.ramjet.spi.transport.Transport;
import io.ramjet.spi.transport.TransportProvider;
import java.util.List;
import org.osgi.service.component.annotations.Activate;
import org.osgi.service.component.annotations.Component;
import org.osgi.service.component.annotations.ConfigurationPolicy;
import org.osgi.service.metatype.annotations.AttributeDefinition;
import org.osgi.service.metatype.annotations.Designate;
import org.osgi.service.metatype.annotations.ObjectClassDefinition;

/** Registers an {@link InfinibandProvider} with the node's settings. */
@Component(service = TransportProvider.class, configurationPolicy = ConfigurationPolicy.REQUIRE)
@Designate(ocd = InfinibandComponent.Settings.class)
public final class InfinibandComponent implements PolledProvider {
    private final Settings settings;

    @Activate
    public InfinibandComponent(Settings settings) {
        this.settings = settings;
    }

    @Override
    public String name() {
        return InfinibandProvider.NAME;
    }

    @Override
    public Transport startOn(List<Loop> loops) {
        return new InfinibandProvider(
                        settings.infiniband_connections(),
                        settings.infiniband_poll_us(),
                        settings.infiniband_timeout_ms())
                .startOn(loops);
    }

    /** The transport's settings. */
    @ObjectClassDefinition(name = "InfiniBand transport")
    public @interface Settings {
        @AttributeDefinition(
                min = "0",
                max = "" + InfinibandSettings.MAX_CONNECTIONS,
                description = "The most reliable connections. Further peers share a datagram queue pair.")
        int infiniband_connections() default InfinibandSettings.DEFAULT_CONNECTIONS;

        @AttributeDefinition(
                min = "-1",
                max = "" + DatagramSettings.MAX_POLL_US,
                description = "How long a thread polls the device after its last event. -1 never sleeps.")
        int infiniband_poll_us() default InfinibandSettings.DEFAULT_POLL_US;

        @AttributeDefinition(
                min = "" + DatagramSettings.MIN_TIMEOUT_MS,
                max = "" + DatagramSettings.MAX_TIMEOUT_MS,
                description = "How long a peer may give no answer before its connections end.")
        int infiniband_timeout_ms() default DatagramSettings.DEFAULT_TIMEOUT_MS;
    }
}
