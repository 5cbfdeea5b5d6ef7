package io.ramjet.api;

import java.util.Locale;

/** What must have happened to a write before it is acknowledged. */
public enum Durability {
    /** Every copy of the journal has been fsynced. */
    SYNC,
    /** Every copy of the journal is with its node's operating system, and is fsynced within a second. */
    BUFFERED,
    /** The write is in memory. The table has no journal. */
    NONE;

    /** The name in settings and in output. */
    public String label() {
        return name().toLowerCase(Locale.ROOT);
    }
}
