package io.ramjet.api;

import org.osgi.annotation.versioning.ProviderType;

/** Makes clients. The client bundle registers it with OSGi and with {@link java.util.ServiceLoader}. */
@ProviderType
public interface RamjetConnector {
    /** See {@link Ramjet#connect(String, ClientOptions)}. */
    Ramjet connect(String address, ClientOptions options);
}
