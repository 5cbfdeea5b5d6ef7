package io.ramjet.protocol.resp.wire;

import io.ramjet.memory.Memory;

/** 64-bit integers in their one accepted spelling: no plus sign, no spaces, no leading zeros and no "-0". */
public final class Decimal {
    public static final int MAX_BYTES = 20;

    private Decimal() {}

    public static boolean isInteger(long address, int length) {
        if (length == 0 || length > MAX_BYTES) {
            return false;
        }
        int first = Memory.getByte(address) == '-' ? 1 : 0;
        if (first == length || length - first == MAX_BYTES) {
            return false;
        }
        // Nineteen digits always fit in an unsigned long.
        long magnitude = 0;
        for (int i = first; i < length; i++) {
            int digit = Memory.getByte(address + i) - '0';
            if (digit < 0 || digit > 9 || (digit == 0 && i == first && length > 1)) {
                return false;
            }
            magnitude = magnitude * 10 + digit;
        }
        return magnitude >= 0 || (first == 1 && magnitude == Long.MIN_VALUE);
    }

    /** Reads bytes that passed {@link #isInteger}. */
    public static long parse(long address, int length) {
        boolean negative = Memory.getByte(address) == '-';
        long magnitude = 0;
        for (int i = negative ? 1 : 0; i < length; i++) {
            magnitude = magnitude * 10 + (Memory.getByte(address + i) - '0');
        }
        return negative ? -magnitude : magnitude;
    }

    /** Writes at most {@link #MAX_BYTES} bytes, and returns how many. */
    public static int format(long value, long address) {
        int length = value < 0 ? 2 : 1;
        for (long rest = value / 10; rest != 0; rest /= 10) {
            length++;
        }
        long at = address + length;
        long rest = value;
        do {
            Memory.putByte(--at, (byte) ('0' + Math.abs(rest % 10)));
            rest /= 10;
        } while (rest != 0);
        if (value < 0) {
            Memory.putByte(address, (byte) '-');
        }
        return length;
    }
}
