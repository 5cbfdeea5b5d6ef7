package io.ramjet.spi.protocol;

import io.ramjet.spi.transport.Locator;
import io.ramjet.spi.transport.RegionExporter;
import org.jspecify.annotations.Nullable;

/** The other end of a session. Any thread may call it. */
public interface Peer {
    /** A number that no other connection of this process has. */
    long id();

    Locator local();

    Locator remote();

    /** What makes memory that this peer can read by itself, or null if its transport has nothing of the kind. */
    default @Nullable RegionExporter exporter() {
        return null;
    }

    /** Closes the connection soon, dropping what it has not been sent. */
    void disconnect();
}
