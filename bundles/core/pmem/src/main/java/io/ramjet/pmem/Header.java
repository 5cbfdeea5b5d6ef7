package io.ramjet.pmem;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.zip.CRC32C;
import org.jspecify.annotations.Nullable;

/**
 * What a region's file starts with. Numbers are little-endian.
 *
 * <pre>
 *   0  "RAMJETPM"
 *   8  CRC32C of all from offset 32 on    12  zero, or "USED" once the region's first word has been set
 *  16  size, sealed                       24  backed bytes, sealed
 *  32  version of this header             36  version of the engine's layout
 *  40  owner                              48  a random identity, which the marker repeats
 *  56  the engine's name, padded with zeros to 64 bytes; then zeros up to 64 KiB
 * </pre>
 *
 * The two numbers that change are each one word, which a power cut cannot tear: 40 bits that count units of 4 KiB,
 * under 24 bits of their own checksum.
 */
record Header(int version, int format, long owner, long identity, String engine, long sizeBytes, long backedBytes) {
    /** A multiple of every system's page. */
    static final int BYTES = 64 << 10;

    static final int VERSION = 1;
    static final int UNIT_BYTES = 4096;
    static final int USED_OFFSET = 12;
    static final int USED = 0x4445_5355;
    static final int SIZE_OFFSET = 16;
    static final int BACKED_OFFSET = 24;

    private static final byte[] MAGIC = "RAMJETPM".getBytes(UTF_8);
    private static final int CHECKED_OFFSET = 32;
    private static final int NAME_OFFSET = 56;
    private static final int NAME_BYTES = 64;
    private static final int UNIT_BITS = 40;

    byte[] encode() {
        ByteBuffer bytes = ByteBuffer.allocate(BYTES).order(ByteOrder.LITTLE_ENDIAN);
        bytes.put(MAGIC).putLong(0).putLong(seal(sizeBytes)).putLong(seal(backedBytes));
        bytes.putInt(version).putInt(format).putLong(owner).putLong(identity).put(engine.getBytes(UTF_8));
        return bytes.putLong(MAGIC.length, checksum(bytes.array(), CHECKED_OFFSET))
                .array();
    }

    /** Whether these first bytes of a file could be the start of a region. */
    static boolean hasMagic(byte[] start) {
        int length = Math.min(start.length, MAGIC.length);
        return Arrays.equals(start, 0, length, MAGIC, 0, length);
    }

    /** Whether a header, with the word that follows it, is that of a used region which now looks new. */
    static boolean isWiped(byte[] whole, byte[] firstWord) {
        return ByteBuffer.wrap(whole).order(ByteOrder.LITTLE_ENDIAN).getInt(USED_OFFSET) == USED
                && Arrays.equals(firstWord, new byte[Long.BYTES]);
    }

    /** Returns null if the header is damaged. */
    static @Nullable Header decode(byte[] whole) {
        ByteBuffer bytes = ByteBuffer.wrap(whole).order(ByteOrder.LITTLE_ENDIAN);
        long size = unseal(bytes.getLong(SIZE_OFFSET));
        long backed = unseal(bytes.getLong(BACKED_OFFSET));
        int used = bytes.getInt(USED_OFFSET);
        boolean summed = bytes.getInt(MAGIC.length) == (int) checksum(whole, CHECKED_OFFSET);
        if (!summed || (used != 0 && used != USED) || backed < 0 || backed > size) {
            return null;
        }
        String engine = new String(whole, NAME_OFFSET, NAME_BYTES, UTF_8).trim();
        bytes.position(CHECKED_OFFSET);
        return new Header(bytes.getInt(), bytes.getInt(), bytes.getLong(), bytes.getLong(), engine, size, backed);
    }

    static long seal(long bytes) {
        long units = bytes / UNIT_BYTES;
        return units | checksum(ByteBuffer.allocate(Long.BYTES).putLong(units).array(), 0) << UNIT_BITS;
    }

    private static long unseal(long word) {
        long bytes = (word & ((1L << UNIT_BITS) - 1)) * UNIT_BYTES;
        return seal(bytes) == word ? bytes : -1;
    }

    private static long checksum(byte[] bytes, int from) {
        CRC32C crc = new CRC32C();
        crc.update(bytes, from, bytes.length - from);
        return crc.getValue();
    }
}
