package io.ramjet.spi.dispatch;

/** Says which requests of a {@link DispatchedBatch} the running thread keeps. It is asked a little ahead of them. */
public interface Sieve {
    /** Whether sizes must count the stored values that requests read, which costs a look-up for each. */
    boolean needsValueSizes();

    /**
     * Decides on the next request.
     *
     * @param slot of its first key, or {@link DispatchedBatch#NO_SLOT}
     * @param sizeBytes its own bytes, and those of the values that it reads if they are needed
     */
    boolean keeps(int slot, long sizeBytes);
}
