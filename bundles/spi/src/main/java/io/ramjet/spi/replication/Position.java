package io.ramjet.spi.replication;

/** A place in a journal, as one number that grows: the segment above, and the offset in it in the low 28 bits. */
public final class Position {
    public static final long FIRST_SEGMENT = 1;

    private static final int OFFSET_BITS = 28;

    /** No segment is this long. */
    public static final int SEGMENT_LIMIT_BYTES = 1 << OFFSET_BITS;

    private Position() {}

    public static long of(long segment, int offset) {
        return segment << OFFSET_BITS | offset;
    }

    public static long segment(long position) {
        return position >>> OFFSET_BITS;
    }

    public static int offset(long position) {
        return (int) position & (SEGMENT_LIMIT_BYTES - 1);
    }
}
