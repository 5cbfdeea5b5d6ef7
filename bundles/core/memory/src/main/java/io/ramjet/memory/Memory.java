package io.ramjet.memory;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;

import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;

/**
 * Loads and stores at native addresses. Numbers are little-endian and need no alignment, except in the atomic
 * accessors, which take multiples of eight.
 */
public final class Memory {
    // A constant segment that spans the address space lets the JIT reduce each access to a plain instruction.
    private static final MemorySegment ALL = MemorySegment.NULL.reinterpret(Long.MAX_VALUE);
    private static final ValueLayout.OfShort SHORT =
            ValueLayout.JAVA_SHORT_UNALIGNED.withOrder(ByteOrder.LITTLE_ENDIAN);
    private static final ValueLayout.OfInt INT = ValueLayout.JAVA_INT_UNALIGNED.withOrder(ByteOrder.LITTLE_ENDIAN);
    private static final ValueLayout.OfLong LONG = ValueLayout.JAVA_LONG_UNALIGNED.withOrder(ByteOrder.LITTLE_ENDIAN);
    private static final VarHandle ATOMIC =
            ValueLayout.JAVA_LONG.withOrder(ByteOrder.LITTLE_ENDIAN).varHandle();

    private Memory() {}

    public static byte getByte(long address) {
        Bounds.check(address, 1);
        return ALL.get(JAVA_BYTE, address);
    }

    public static void putByte(long address, byte value) {
        Bounds.check(address, 1);
        ALL.set(JAVA_BYTE, address, value);
    }

    public static short getShort(long address) {
        Bounds.check(address, 2);
        return ALL.get(SHORT, address);
    }

    public static void putShort(long address, short value) {
        Bounds.check(address, 2);
        ALL.set(SHORT, address, value);
    }

    public static int getInt(long address) {
        Bounds.check(address, 4);
        return ALL.get(INT, address);
    }

    public static void putInt(long address, int value) {
        Bounds.check(address, 4);
        ALL.set(INT, address, value);
    }

    public static long getLong(long address) {
        Bounds.check(address, 8);
        return ALL.get(LONG, address);
    }

    public static void putLong(long address, long value) {
        Bounds.check(address, 8);
        ALL.set(LONG, address, value);
    }

    public static long getLongAcquire(long address) {
        Bounds.check(address, 8);
        return (long) ATOMIC.getAcquire(ALL, address);
    }

    public static void putLongRelease(long address, long value) {
        Bounds.check(address, 8);
        ATOMIC.setRelease(ALL, address, value);
    }

    public static boolean compareAndSetLong(long address, long expected, long value) {
        Bounds.check(address, 8);
        return (boolean) ATOMIC.compareAndSet(ALL, address, expected, value);
    }

    /** The ranges may overlap. */
    public static void copy(long from, long to, long length) {
        Bounds.check(from, length);
        Bounds.check(to, length);
        MemorySegment.copy(ALL, from, ALL, to, length);
    }

    public static void copy(byte[] from, int offset, long to, int length) {
        Bounds.check(to, length);
        MemorySegment.copy(from, offset, ALL, JAVA_BYTE, to, length);
    }

    public static void copy(long from, byte[] to, int offset, int length) {
        Bounds.check(from, length);
        MemorySegment.copy(ALL, JAVA_BYTE, from, to, offset, length);
    }

    public static byte[] toArray(long address, int length) {
        byte[] bytes = new byte[length];
        copy(address, bytes, 0, length);
        return bytes;
    }

    public static void fill(long address, long length, byte value) {
        Bounds.check(address, length);
        ALL.asSlice(address, length).fill(value);
    }

    /** Compares by words, which beats a call to the vectorised routine for ranges as short as keys are. */
    public static boolean equal(long first, long second, int length) {
        if (length < Long.BYTES) {
            for (int i = 0; i < length; i++) {
                if (getByte(first + i) != getByte(second + i)) {
                    return false;
                }
            }
            return true;
        }
        int last = length - Long.BYTES;
        for (int i = 0; i < last; i += Long.BYTES) {
            if (getLong(first + i) != getLong(second + i)) {
                return false;
            }
        }
        return getLong(first + last) == getLong(second + last);
    }

    /** A direct buffer over the range, for the JDK's channels. It does not keep the range alive. */
    public static ByteBuffer asBuffer(long address, int length) {
        Bounds.check(address, length);
        return window(address, length);
    }

    static ByteBuffer window(long address, int length) {
        return ALL.asSlice(address, length).asByteBuffer();
    }
}
