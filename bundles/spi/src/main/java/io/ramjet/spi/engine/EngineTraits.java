package io.ramjet.spi.engine;

/**
 * What the master must know about an engine.
 *
 * @param evicts whether it drops records to make room
 * @param durable whether it keeps records over a restart by itself
 * @param concurrent whether any thread may touch any slot, rather than only the slot's owner
 */
public record EngineTraits(boolean evicts, boolean durable, boolean concurrent) {}
