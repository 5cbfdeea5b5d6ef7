package io.ramjet.spi;

/**
 * How slots are dealt out to partitions. An engine and a dispatch that both keep to this agree on what belongs
 * together. One that takes fewer partitions gets unions of the other's.
 */
public final class Partitions {
    /** Slots go to partitions in groups of two to this power. */
    public static final int GROUP_BITS = 4;

    private static final int PER_THREAD = 8;
    private static final int MAX_PARTITIONS = 256;

    private Partitions() {}

    /** The partitions for a node with so many threads: a power of two. */
    public static int countFor(int threads) {
        return Integer.highestOneBit(Math.clamp((long) PER_THREAD * threads, 1, MAX_PARTITIONS));
    }

    /** A slot's partition, among a number of them that is a power of two. */
    public static int of(int slot, int partitions) {
        return (slot >> GROUP_BITS) & (partitions - 1);
    }
}
