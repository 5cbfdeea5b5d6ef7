package io.ramjet.format;

import io.ramjet.memory.Checksum;
import io.ramjet.memory.Memory;

/**
 * Reads and writes the entries of one journal, for one thread. A segment is an {@link #OPENING}, any number of
 * other entries, and, once its successor exists, a {@link #SEAL}.
 *
 * <pre>
 * 0          4                  8      9
 * checksum   | length, with all | type | body      (little-endian)
 * </pre>
 *
 * The checksum is the CRC32C of the rest, mixed with the journal's id and the entry's position. So neither a user's
 * value nor a block from elsewhere passes for an entry.
 */
public final class EntryFormat {
    public static final int HEADER_BYTES = 9;
    /** The length of every entry but {@link #CHANGES}: their body is one number. */
    public static final int CONTROL_BYTES = HEADER_BYTES + Long.BYTES;

    /** Changes that apply together, each in {@link ChangeFormat}. */
    public static final byte CHANGES = 1;
    /** Lists the live segments: they run from the one in the body to this one. */
    public static final byte OPENING = 2;
    /** Ends a segment, and names the next. */
    public static final byte SEAL = 3;
    /** Says that the journal had been fsynced up to the position in the body, which tells damage from a torn tail. */
    public static final byte MARK = 4;

    private final long journalId;
    private final Checksum checksum = new Checksum();

    public EntryFormat(long journalId) {
        this.journalId = journalId;
    }

    public static int length(long entry) {
        return Memory.getInt(entry + 4);
    }

    public static byte type(long entry) {
        return Memory.getByte(entry + 8);
    }

    /** The body of a control entry. */
    public static long number(long entry) {
        return Memory.getLong(entry + HEADER_BYTES);
    }

    /** Writes the header of an entry whose body is in place. */
    public void finish(long entry, long position, byte type, int length) {
        Memory.putInt(entry + 4, length);
        Memory.putByte(entry + 8, type);
        Memory.putInt(entry, expectedChecksum(entry, position, length));
    }

    public void writeControl(long entry, long position, byte type, long number) {
        Memory.putLong(entry + HEADER_BYTES, number);
        finish(entry, position, type, CONTROL_BYTES);
    }

    /** Whether a whole, unharmed entry lies within the available bytes. */
    public boolean isIntact(long entry, long position, int availableBytes) {
        if (availableBytes < CONTROL_BYTES) {
            return false;
        }
        int length = length(entry);
        return length >= CONTROL_BYTES
                && length <= availableBytes
                && Memory.getInt(entry) == expectedChecksum(entry, position, length);
    }

    /** Whether an unharmed control entry of this type lies within the available bytes. */
    public boolean isControl(byte type, long entry, long position, int availableBytes) {
        return availableBytes >= CONTROL_BYTES && type(entry) == type && isIntact(entry, position, CONTROL_BYTES);
    }

    private int expectedChecksum(long entry, long position, int length) {
        int salt = (int) (((journalId ^ position) * 0x9e37_79b9_7f4a_7c15L) >>> 32);
        return checksum.of(entry + 4, length - 4) ^ salt;
    }
}
