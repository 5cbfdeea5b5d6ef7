package io.ramjet.memory;

/** Redis Cluster's slot of a key: the CRC16 (XMODEM) of its hash tag, or of all of it, taken eight bytes at a time. */
public final class KeySlots {
    private static final int POLYNOMIAL = 0x1021;
    private static final int SLOT_MASK = 16_383;
    private static final long ONES = 0x0101_0101_0101_0101L;
    /** Entry {@code 256 * n + b} is the CRC of the byte b followed by n zeros. */
    private static final char[] TABLE = table();

    private KeySlots() {}

    public static int of(long address, int length) {
        int open = indexOf('{', address, 0, length);
        if (open >= 0) {
            int close = indexOf('}', address, open + 1, length);
            if (close > open + 1) {
                return crc(address + open + 1, close - open - 1) & SLOT_MASK;
            }
        }
        return crc(address, length) & SLOT_MASK;
    }

    public static int of(byte[] key) {
        int open = indexOf('{', key, 0);
        int close = open < 0 ? -1 : indexOf('}', key, open + 1);
        boolean tagged = close > open + 1;
        int crc = 0;
        for (int i = tagged ? open + 1 : 0; i < (tagged ? close : key.length); i++) {
            crc = next(crc, key[i]);
        }
        return crc & SLOT_MASK;
    }

    private static int next(int crc, byte value) {
        return (crc << 8 ^ TABLE[(crc >>> 8 ^ value) & 0xff]) & 0xffff;
    }

    private static int indexOf(char wanted, byte[] key, int from) {
        for (int i = from; i < key.length; i++) {
            if (key[i] == wanted) {
                return i;
            }
        }
        return -1;
    }

    private static int indexOf(char wanted, long address, int from, int length) {
        int i = from;
        for (; i + Long.BYTES <= length; i += Long.BYTES) {
            long difference = Memory.getLong(address + i) ^ (wanted * ONES);
            long zeros = (difference - ONES) & ~difference & (ONES << 7);
            if (zeros != 0) {
                return i + (Long.numberOfTrailingZeros(zeros) >>> 3);
            }
        }
        for (; i < length; i++) {
            if (Memory.getByte(address + i) == wanted) {
                return i;
            }
        }
        return -1;
    }

    private static int crc(long address, int length) {
        int crc = 0;
        int i = 0;
        for (; i + Long.BYTES <= length; i += Long.BYTES) {
            long word = Memory.getLong(address + i) ^ Character.reverseBytes((char) crc);
            crc = 0;
            for (int b = 0; b < Long.BYTES; b++) {
                crc ^= TABLE[256 * (7 - b) + ((int) (word >>> (8 * b)) & 0xff)];
            }
        }
        for (; i < length; i++) {
            crc = next(crc, Memory.getByte(address + i));
        }
        return crc;
    }

    private static char[] table() {
        char[] table = new char[256 * Long.BYTES];
        for (int i = 0; i < table.length; i++) {
            int crc = i < 256 ? i << 8 : table[i - 256];
            for (int bit = 0; bit < Byte.SIZE; bit++) {
                crc = (crc & 0x8000) == 0 ? crc << 1 : crc << 1 ^ POLYNOMIAL;
            }
            table[i] = (char) crc;
        }
        return table;
    }
}
