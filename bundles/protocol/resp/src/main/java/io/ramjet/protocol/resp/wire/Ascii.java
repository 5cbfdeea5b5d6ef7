package io.ramjet.protocol.resp.wire;

import io.ramjet.memory.Memory;
import java.nio.charset.StandardCharsets;

/** Bytes as text. A string that comes from or goes to the wire has one character for each byte. */
public final class Ascii {
    /** A carriage return and a line feed, as a little-endian number. */
    static final int CRLF = 0x0A0D;

    private Ascii() {}

    public static String text(long address, int length) {
        return new String(Memory.toArray(address, length), StandardCharsets.ISO_8859_1);
    }

    public static byte[] bytes(String text) {
        return text.getBytes(StandardCharsets.ISO_8859_1);
    }

    /** Java's text as it goes on the wire: one character for each byte of its UTF-8. */
    public static String utf8(String text) {
        return new String(text.getBytes(StandardCharsets.UTF_8), StandardCharsets.ISO_8859_1);
    }

    public static int lower(int character) {
        return character >= 'A' && character <= 'Z' ? character + ('a' - 'A') : character;
    }

    /** Whether the bytes spell a lower-case word, in any case. */
    public static boolean spells(long address, int length, String word) {
        if (length != word.length()) {
            return false;
        }
        for (int i = 0; i < length; i++) {
            if (lower(Memory.getByte(address + i)) != word.charAt(i)) {
                return false;
            }
        }
        return true;
    }

    /** The address of the first such byte, or {@code end}. */
    static long find(long from, long end, char wanted) {
        long pattern = 0x0101010101010101L * wanted;
        long at = from;
        for (; at + Long.BYTES <= end; at += Long.BYTES) {
            long word = Memory.getLong(at) ^ pattern;
            long zeros = (word - 0x0101010101010101L) & ~word & 0x8080808080808080L;
            if (zeros != 0) {
                return at + (Long.numberOfTrailingZeros(zeros) >>> 3);
            }
        }
        while (at < end && Memory.getByte(at) != wanted) {
            at++;
        }
        return at;
    }
}
