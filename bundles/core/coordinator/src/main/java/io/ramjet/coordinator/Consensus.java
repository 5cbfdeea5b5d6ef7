package io.ramjet.coordinator;

import io.ramjet.spi.transport.Locator;

/** This node's running replica of the coordinator. */
public interface Consensus extends Coordinator, AutoCloseable {
    /** Where it listens for other replicas. */
    Locator address();

    /** Fails the commands that wait, and returns when its files are closed. */
    @Override
    void close();
}
