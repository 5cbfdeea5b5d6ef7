package io.ramjet.spi.store;

/**
 * A flyweight that says where a copy of a record lies in an exported region, and for how long it may be believed. The
 * copy is the record's present state at any moment at which it has the stamp, until either time has run out. Both
 * count from any moment before the batch began, on any clock whose rate is within 4% of this node's.
 *
 * <pre>
 * u64 stamp | u64 version | i64 expiry, in ms since 1970, or 0 | u32 flags | u32 value length | value
 * </pre>
 */
public final class Hint {
    public static final int VERSION = 8;
    public static final int EXPIRY = 16;
    public static final int FLAGS = 24;
    public static final int VALUE_LENGTH = 28;
    public static final int VALUE = 32;

    /** A record with a longer key is not exported. */
    public static final int MAX_KEY_BYTES = 256;

    private byte[] handle = {};
    private int regionBytes;
    private int offset;
    private int length;
    private long stamp;
    private int checksum;
    private long leaseNs;
    private long lifeNs;

    public Hint region(byte[] newHandle, int bytes) {
        handle = newHandle;
        regionBytes = bytes;
        return this;
    }

    public Hint copy(int newOffset, int newLength, long newStamp, int newChecksum) {
        offset = newOffset;
        length = newLength;
        stamp = newStamp;
        checksum = newChecksum;
        return this;
    }

    public Hint times(long newLeaseNs, long newLifeNs) {
        leaseNs = newLeaseNs;
        lifeNs = newLifeNs;
        return this;
    }

    /** The region's. The array must not be changed. */
    public byte[] handle() {
        return handle;
    }

    public int regionBytes() {
        return regionBytes;
    }

    /** Where the copy starts, which is at a multiple of 64. */
    public int offset() {
        return offset;
    }

    public int length() {
        return length;
    }

    /** Never zero, and no other copy's. */
    public long stamp() {
        return stamp;
    }

    /** The CRC32C of what follows the stamp. */
    public int checksum() {
        return checksum;
    }

    /** For how long the node stays the only one to speak for the region's records. It renews earlier hints too. */
    public long leaseNs() {
        return leaseNs;
    }

    /** For how long this hint holds at most: never past the record's expiry. */
    public long lifeNs() {
        return lifeNs;
    }
}
