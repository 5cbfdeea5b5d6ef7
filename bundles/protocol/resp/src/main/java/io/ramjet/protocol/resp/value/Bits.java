package io.ramjet.protocol.resp.value;

import io.ramjet.memory.Memory;

/** A string as a row of bits. Bit 0 is the highest bit of its first byte, and bits past its end are zero. */
public final class Bits {
    private Bits() {}

    /** Up to 64 bits as an unsigned number. */
    public static long get(long address, int length, long offset, int width) {
        long value = 0;
        for (long bit = offset; bit < offset + width; bit++) {
            value = value << 1 | (bit >>> 3 < length ? at(address, bit) : 0);
        }
        return value;
    }

    /** Stores a number's lowest bits, inside the string. */
    public static void set(long address, long offset, int width, long value) {
        for (int i = 0; i < width; i++) {
            long bit = offset + i;
            int mask = 0x80 >>> (bit & 7);
            int old = Memory.getByte(address + (bit >>> 3));
            boolean on = (value >>> (width - 1 - i) & 1) != 0;
            Memory.putByte(address + (bit >>> 3), (byte) (on ? old | mask : old & ~mask));
        }
    }

    /** The ones from the first bit to the last, which lie inside the string. */
    public static long count(long address, long first, long last) {
        long ones = 0;
        long bit = first;
        for (; bit <= last && (bit & 7) != 0; bit++) {
            ones += at(address, bit);
        }
        for (; last - bit >= Long.SIZE - 1; bit += Long.SIZE) {
            ones += Long.bitCount(Memory.getLong(address + (bit >>> 3)));
        }
        for (; bit <= last; bit++) {
            ones += at(address, bit);
        }
        return ones;
    }

    /** The first bit with the wanted value from the first bit to the last, which lie inside the string; or -1. */
    public static long find(long address, long first, long last, int wanted) {
        long without = wanted == 0 ? -1 : 0;
        long bit = first;
        while (bit <= last) {
            if ((bit & 7) == 0 && last - bit >= Long.SIZE - 1 && Memory.getLong(address + (bit >>> 3)) == without) {
                bit += Long.SIZE;
            } else if (at(address, bit) == wanted) {
                return bit;
            } else {
                bit++;
            }
        }
        return -1;
    }

    /** Combines the source into the target, which is at least as long. */
    public static void combine(Logic logic, long target, int targetLength, long source, int sourceLength) {
        int at = 0;
        for (; at + Long.BYTES <= sourceLength; at += Long.BYTES) {
            Memory.putLong(target + at, logic.apply(Memory.getLong(target + at), Memory.getLong(source + at)));
        }
        for (; at < sourceLength; at++) {
            Memory.putByte(target + at, (byte) logic.apply(Memory.getByte(target + at), Memory.getByte(source + at)));
        }
        if (logic == Logic.AND) {
            Memory.fill(target + at, targetLength - at, (byte) 0);
        }
    }

    private static int at(long address, long bit) {
        return Memory.getByte(address + (bit >>> 3)) >> (7 - (bit & 7)) & 1;
    }

    /** How bits are combined. NOT ignores the target's. */
    public enum Logic {
        AND,
        OR,
        XOR,
        NOT;

        long apply(long target, long source) {
            return switch (this) {
                case AND -> target & source;
                case OR -> target | source;
                case XOR -> target ^ source;
                case NOT -> ~source;
            };
        }
    }
}
