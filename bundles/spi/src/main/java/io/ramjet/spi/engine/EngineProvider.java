package io.ramjet.spi.engine;

/** The service that an engine bundle registers. */
public interface EngineProvider {
    /** The value of the {@code engine} setting that picks it. */
    String name();

    Engine start(EngineContext context);
}
