package io.ramjet.client;

import io.ramjet.api.ClientOptions;
import io.ramjet.api.Ramjet;
import io.ramjet.api.RamjetConnector;
import io.ramjet.spi.transport.TransportProvider;
import java.util.List;
import org.osgi.service.component.annotations.Activate;
import org.osgi.service.component.annotations.Component;
import org.osgi.service.component.annotations.Reference;
import org.osgi.service.component.annotations.ReferenceCardinality;
import org.osgi.service.component.annotations.ReferencePolicyOption;

/** The connector as an OSGi service. */
@Component
public final class ConnectorComponent implements RamjetConnector {
    private final List<TransportProvider> transports;

    @Activate
    public ConnectorComponent(
            @Reference(cardinality = ReferenceCardinality.AT_LEAST_ONE, policyOption = ReferencePolicyOption.GREEDY)
                    List<TransportProvider> transports) {
        this.transports = List.copyOf(transports);
    }

    @Override
    public Ramjet connect(String address, ClientOptions options) {
        return NativeClient.connect(address, options, transports);
    }
}
