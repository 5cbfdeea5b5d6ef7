package io.ramjet.protocol.resp.value;

import io.ramjet.memory.Memory;

/** The checksum of Redis's payloads: Jones's polynomial, reflected, starting from zero. */
final class Crc64 {
    private static final long POLYNOMIAL = 0x95AC9329AC4BC9B5L;
    // Eight tables of 256: table n is a byte's effect with n more bytes after it.
    private static final long[] TABLES = new long[Long.BYTES << 8];

    static {
        for (int i = 0; i < TABLES.length; i++) {
            long crc = i < 256 ? i : TABLES[i - 256];
            for (int bit = 0; bit < Byte.SIZE; bit++) {
                crc = crc >>> 1 ^ (-(crc & 1) & POLYNOMIAL);
            }
            TABLES[i] = crc;
        }
    }

    private Crc64() {}

    static long of(long address, int length) {
        long crc = 0;
        int at = 0;
        for (; at + Long.BYTES <= length; at += Long.BYTES) {
            long word = crc ^ Memory.getLong(address + at);
            crc = 0;
            for (int i = 0; i < Long.BYTES; i++) {
                crc ^= TABLES[(7 - i) << 8 | (int) (word >>> (8 * i) & 0xFF)];
            }
        }
        for (; at < length; at++) {
            crc = TABLES[(int) ((crc ^ Memory.getByte(address + at)) & 0xFF)] ^ crc >>> 8;
        }
        return crc;
    }
}
