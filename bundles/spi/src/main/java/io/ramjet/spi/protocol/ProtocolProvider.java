package io.ramjet.spi.protocol;

import io.ramjet.spi.store.Store;

/** The service that a protocol bundle registers. */
public interface ProtocolProvider {
    /** A short name, such as {@code resp} or {@code native}. */
    String name();

    Protocol start(Store store, NodeView node);
}
