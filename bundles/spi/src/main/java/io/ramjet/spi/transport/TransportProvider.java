package io.ramjet.spi.transport;

/** The service that a transport bundle registers, with OSGi and with {@link java.util.ServiceLoader}. */
public interface TransportProvider {
    /** The value of the {@code transport} setting that picks it, and the scheme of its locators. */
    String name();

    /** Starts a transport with this many loops, on daemon threads. */
    Transport start(int loops);
}
