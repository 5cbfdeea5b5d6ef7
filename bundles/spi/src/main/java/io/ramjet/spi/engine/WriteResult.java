package io.ramjet.spi.engine;

/** What became of a write to an engine. */
public enum WriteResult {
    APPLIED,
    /** Nothing was applied, but room is being made. A write that is retried ends as one of the other two. */
    RETRY,
    /** Nothing was applied, and there is no room until records are removed. */
    FULL
}
