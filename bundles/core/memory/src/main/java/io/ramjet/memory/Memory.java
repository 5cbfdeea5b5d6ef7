package io.ramjet.memory;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;

import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;

/**
 * Loads and stores at native addresses. Numbers are little-endian and need no alignment, except in the atomic
 * accessors, which take multiples of eight.
 */
public final class Memory {
    private static final MemorySegment ALL = Access.ALL;

    private Memory() {}

    public static byte getByte(long address) {
        Bounds.check(address, 1);
        try {
            return (byte) Access.GET_BYTE.invokeExact(address);
        } catch (Throwable e) {
            throw failed(e);
        }
    }

    public static void putByte(long address, byte value) {
        Bounds.check(address, 1);
        try {
            Access.PUT_BYTE.invokeExact(address, value);
        } catch (Throwable e) {
            throw failed(e);
        }
    }

    public static short getShort(long address) {
        Bounds.check(address, 2);
        try {
            return (short) Access.GET_SHORT.invokeExact(address);
        } catch (Throwable e) {
            throw failed(e);
        }
    }

    public static void putShort(long address, short value) {
        Bounds.check(address, 2);
        try {
            Access.PUT_SHORT.invokeExact(address, value);
        } catch (Throwable e) {
            throw failed(e);
        }
    }

    public static int getInt(long address) {
        Bounds.check(address, 4);
        try {
            return (int) Access.GET_INT.invokeExact(address);
        } catch (Throwable e) {
            throw failed(e);
        }
    }

    public static void putInt(long address, int value) {
        Bounds.check(address, 4);
        try {
            Access.PUT_INT.invokeExact(address, value);
        } catch (Throwable e) {
            throw failed(e);
        }
    }

    public static long getLong(long address) {
        Bounds.check(address, 8);
        try {
            return (long) Access.GET_LONG.invokeExact(address);
        } catch (Throwable e) {
            throw failed(e);
        }
    }

    public static void putLong(long address, long value) {
        Bounds.check(address, 8);
        try {
            Access.PUT_LONG.invokeExact(address, value);
        } catch (Throwable e) {
            throw failed(e);
        }
    }

    public static long getLongAcquire(long address) {
        Bounds.check(address, 8);
        try {
            return (long) Access.GET_ACQUIRE.invokeExact(address);
        } catch (Throwable e) {
            throw failed(e);
        }
    }

    public static void putLongRelease(long address, long value) {
        Bounds.check(address, 8);
        try {
            Access.PUT_RELEASE.invokeExact(address, value);
        } catch (Throwable e) {
            throw failed(e);
        }
    }

    public static boolean compareAndSetLong(long address, long expected, long value) {
        Bounds.check(address, 8);
        try {
            return (boolean) Access.COMPARE_AND_SET.invokeExact(address, expected, value);
        } catch (Throwable e) {
            throw failed(e);
        }
    }

    /** The ranges may overlap. */
    public static void copy(long from, long to, long length) {
        Bounds.check(from, length);
        Bounds.check(to, length);
        try {
            Access.COPY.invokeExact(from, to, length);
        } catch (Throwable e) {
            throw failed(e);
        }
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

    private static IllegalArgumentException failed(Throwable cause) {
        return new IllegalArgumentException("a bad access to native memory", cause);
    }
}
