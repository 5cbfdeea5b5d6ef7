package io.ramjet.client;

import io.ramjet.api.ClientOptions;
import io.ramjet.api.Ramjet;
import io.ramjet.api.RamjetConnector;
import io.ramjet.spi.transport.TransportProvider;
import java.util.ServiceLoader;

/** The connector outside OSGi. It finds the transports with {@link java.util.ServiceLoader}. */
public final class ClassPathConnector implements RamjetConnector {
    @Override
    public Ramjet connect(String address, ClientOptions options) {
        return NativeClient.connect(
                address,
                options,
                ServiceLoader.load(TransportProvider.class, ClassPathConnector.class.getClassLoader()));
    }
}
