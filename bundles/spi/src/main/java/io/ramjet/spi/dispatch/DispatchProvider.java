package io.ramjet.spi.dispatch;

import io.ramjet.spi.Clock;

/** The service that a dispatch bundle registers. */
public interface DispatchProvider {
    /** The value of the {@code dispatch} setting that picks it. */
    String name();

    Dispatch start(int threads, Clock clock);
}
