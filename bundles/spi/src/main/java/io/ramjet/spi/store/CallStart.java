package io.ramjet.spi.store;

/** What {@link StoreSession#beginCall} found. */
public enum CallStart {
    /** The call has not run. Run it, and then end or abandon it. */
    NEW,
    /** The call has run, and here is its result. */
    REPEATED,
    /** The client's lease has ended, or it has acknowledged this call. Whether the call ran is no longer known. */
    FORGOTTEN,
    /** As {@link Outcome#PENDING}. */
    PENDING,
    /** As {@link Outcome#REFUSED}. The call has not run here. */
    REFUSED
}
