package io.ramjet.spi.replication;

/**
 * The part of a journal that belongs to a range of one table's slots, both ends included.
 *
 * @param fromPosition entries before this {@link Position} are of an earlier time, and do not count
 */
public record Share(long tableId, int firstSlot, int lastSlot, long fromPosition) {
    public int slots() {
        return lastSlot - firstSlot + 1;
    }

    /** The same journal's part for fewer slots. */
    public Share narrow(int first, int last) {
        return new Share(tableId, first, last, fromPosition);
    }
}
