package io.ramjet.spi.protocol;

import io.ramjet.spi.dispatch.DispatchedBatch;

/** A flyweight for what a dispatch may know of a request before it runs. */
public final class RequestPreview {
    /** The most keys of a request that are looked up for their sizes. The others are taken to be like them. */
    public static final int MAX_SIZED_KEYS = 32;

    private int length;
    private int slot;
    private long valueBytes;
    private boolean keyless;

    /**
     * Describes a request with keys.
     *
     * @param firstSlot of its first key, or {@link DispatchedBatch#NO_SLOT} if that is another node's
     * @param storedBytes of the values that it reads, or zero if nobody asked
     */
    public void set(int requestBytes, int firstSlot, long storedBytes) {
        length = requestBytes;
        slot = firstSlot;
        valueBytes = storedBytes;
        keyless = false;
    }

    /** Describes any other request. It may change what later ones mean, so it runs before they are previewed. */
    public void setKeyless(int requestBytes) {
        set(requestBytes, DispatchedBatch.NO_SLOT, 0);
        keyless = true;
    }

    public int length() {
        return length;
    }

    public int slot() {
        return slot;
    }

    /** The request's bytes, and those of the values that it reads. */
    public long sizeBytes() {
        return length + valueBytes;
    }

    public boolean isKeyless() {
        return keyless;
    }
}
