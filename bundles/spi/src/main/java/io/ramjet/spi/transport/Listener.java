package io.ramjet.spi.transport;

/** An address that takes connections. */
public interface Listener extends AutoCloseable {
    /** The address, with the port that was really bound. */
    Locator locator();

    /** Stops taking connections. Those that exist go on. */
    @Override
    void close();
}
