package io.ramjet.coordinator;

/**
 * Where the masters keep a table's records.
 *
 * @param id the name of the records within their engine, which never comes again
 * @param durable whether the engine keeps them over a restart by itself
 * @param evicts whether the engine may drop them to make room
 */
public record Home(long id, String engine, boolean durable, boolean evicts) {}
