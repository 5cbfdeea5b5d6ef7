package io.ramjet.transport.dpdk;

import io.ramjet.datagram.DatagramSettings;
import io.ramjet.poll.PolledProvider;
import io.ramjet.spi.transport.Loop;
import io.ramjet.spi.transport.Transport;
import io.ramjet.spi.transport.TransportProvider;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.osgi.service.component.annotations.Activate;
import org.osgi.service.component.annotations.Component;
import org.osgi.service.component.annotations.ConfigurationPolicy;
import org.osgi.service.metatype.annotations.AttributeDefinition;
import org.osgi.service.metatype.annotations.Designate;
import org.osgi.service.metatype.annotations.ObjectClassDefinition;

/** Registers a {@link DpdkProvider} with the node's settings. */
@Component(service = TransportProvider.class, configurationPolicy = ConfigurationPolicy.REQUIRE)
@Designate(ocd = DpdkComponent.Settings.class)
public final class DpdkComponent implements PolledProvider {
    /** The launcher lists every bundle's settings under this property, each as {@code key=value}. */
    private static final String ALL_SETTINGS = ".settings";

    private static final String DATA = "data=";

    private final DpdkProvider provider;

    @Activate
    public DpdkComponent(Map<String, Object> properties) {
        Map<String, String> settings = new HashMap<>();
        properties.forEach((key, value) -> settings.put(key, value.toString()));
        Path socket = Path.of(dataFolder(properties), "dpdk.sock");
        settings.putIfAbsent("dpdk.device", "net_memif0,role=server,socket=" + socket + ",socket-abstract=no");
        provider = new DpdkProvider(settings);
    }

    @Override
    public String name() {
        return provider.name();
    }

    @Override
    public Transport startOn(List<Loop> loops) {
        return provider.startOn(loops);
    }

    private static String dataFolder(Map<String, Object> properties) {
        if (properties.get(ALL_SETTINGS) instanceof String[] pairs) {
            for (String pair : pairs) {
                if (pair.startsWith(DATA)) {
                    return pair.substring(DATA.length());
                }
            }
        }
        return "data";
    }

    /** The transport's settings. */
    @ObjectClassDefinition(name = "DPDK transport")
    public @interface Settings {
        @AttributeDefinition(
                required = false,
                description = "A PCI address or a virtual device, with its arguments. auto is a memif server at"
                        + " dpdk.sock in the data folder.")
        @Nullable
        String dpdk_device();

        @AttributeDefinition(
                required = false,
                description = "The port's own IPv4 address and prefix, such as 10.0.0.5/24. auto, for memif alone, is"
                        + " a random one in 240.0.0.0/4.")
        @Nullable
        String dpdk_address();

        @AttributeDefinition(required = false, description = "The router for other subnets. auto is none.")
        @Nullable
        String dpdk_gateway();

        @AttributeDefinition(
                min = "" + DpdkSettings.MIN_MTU,
                max = "" + DpdkSettings.MAX_MTU,
                description = "The most bytes in an IP packet.")
        int dpdk_mtu() default DpdkSettings.DEFAULT_MTU;

        @AttributeDefinition(
                min = "-1",
                max = "" + DatagramSettings.MAX_POLL_US,
                description = "How long a thread polls after a packet before it sleeps. -1 never sleeps.")
        int dpdk_poll_us() default DpdkSettings.DEFAULT_POLL_US;

        @AttributeDefinition(
                min = "" + DpdkSettings.MIN_IDLE_US,
                max = "" + DpdkSettings.MAX_IDLE_US,
                description = "The longest time between two looks at an idle port, and so the delay that it adds.")
        int dpdk_idle_us() default DpdkSettings.DEFAULT_IDLE_US;

        @AttributeDefinition(
                min = "" + DatagramSettings.MIN_TIMEOUT_MS,
                max = "" + DatagramSettings.MAX_TIMEOUT_MS,
                description = "How long a peer may be silent before its connections end.")
        int dpdk_timeout_ms() default DatagramSettings.DEFAULT_TIMEOUT_MS;

        @AttributeDefinition(
                required = false,
                description = "Arguments for DPDK's EAL. auto is --in-memory for a PCI device, and --no-huge -m 256"
                        + " --no-pci for a virtual one.")
        @Nullable
        String dpdk_eal();

        @AttributeDefinition(
                required = false,
                description = "A file from bin/dpdk-layout, for another release than 22.11. auto is the shipped one.")
        @Nullable
        String dpdk_layout();
    }
}
