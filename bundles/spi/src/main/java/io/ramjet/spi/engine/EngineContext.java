package io.ramjet.spi.engine;

/**
 * What a node gives an engine.
 *
 * @param memory what all engines of the node may hold together: records, indexes and free space
 * @param hasher gives the hash that every key arrives with; a key's slot cannot be derived from its bytes
 * @param threads how many sessions are expected to write at once; more may be opened
 */
public record EngineContext(MemoryBudget memory, KeyHasher hasher, int threads) {}
