package io.ramjet.poll;

import static java.lang.foreign.ValueLayout.ADDRESS;
import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;

import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.foreign.MemoryLayout;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;

/**
 * A function of Linux's C library with up to six integers or addresses as its arguments. On x86-64 and AArch64 these
 * travel in registers, so one signature fits all. A failure is returned as the negative of {@code errno}. Keep it in a
 * static final field, where the JIT sees through it.
 */
public record Libc(String name, MethodHandle handle, boolean wide) {
    public static final int EINTR = 4;
    public static final int EAGAIN = 11;

    private static final Linker LINKER = Linker.nativeLinker();
    private static final MemoryLayout STATE_LAYOUT = Linker.Option.captureStateLayout();
    private static final long ERRNO = STATE_LAYOUT.byteOffset(MemoryLayout.PathElement.groupElement("errno"));
    private static final ThreadLocal<MemorySegment> STATE =
            ThreadLocal.withInitial(() -> Arena.ofAuto().allocate(STATE_LAYOUT));
    private static final MethodHandle CALL = LINKER.downcallHandle(
            FunctionDescriptor.of(JAVA_LONG, JAVA_LONG, JAVA_LONG, JAVA_LONG, JAVA_LONG, JAVA_LONG, JAVA_LONG),
            Linker.Option.captureCallState("errno"));

    /** A function that returns an {@code int}, which is -1 for a failure. */
    public static Libc ofInt(String name) {
        return new Libc(name, bind(name), false);
    }

    /** A function that returns a size or an address, which is -1 for a failure. */
    public static Libc ofLong(String name) {
        return new Libc(name, bind(name), true);
    }

    /** The system's words for an {@code errno}. */
    public static String describe(int errno) {
        try {
            MethodHandle strerror = LINKER.downcallHandle(
                    LINKER.defaultLookup().findOrThrow("strerror"), FunctionDescriptor.of(ADDRESS, JAVA_INT));
            return ((MemorySegment) strerror.invokeExact(errno))
                    .reinterpret(Integer.MAX_VALUE)
                    .getString(0);
        } catch (Throwable e) {
            throw new LinkageError("strerror", e);
        }
    }

    public long call(long first) {
        return call(first, 0, 0, 0, 0, 0);
    }

    public long call(long first, long second) {
        return call(first, second, 0, 0, 0, 0);
    }

    public long call(long first, long second, long third) {
        return call(first, second, third, 0, 0, 0);
    }

    public long call(long first, long second, long third, long fourth) {
        return call(first, second, third, fourth, 0, 0);
    }

    public long call(long first, long second, long third, long fourth, long fifth, long sixth) {
        MemorySegment state = STATE.get();
        long result;
        try {
            result = (long) handle.invokeExact(state, first, second, third, fourth, fifth, sixth);
        } catch (Throwable e) {
            throw new LinkageError(name, e);
        }
        result = wide ? result : (int) result;
        return result == -1 ? -state.get(JAVA_INT, ERRNO) : result;
    }

    /** Passes on what a call returned, unless that is a failure. */
    public long check(long result) throws IOException {
        if (result < 0) {
            throw new IOException(name + ": " + describe((int) -result));
        }
        return result;
    }

    private static MethodHandle bind(String name) {
        return MethodHandles.insertArguments(CALL, 0, LINKER.defaultLookup().findOrThrow(name));
    }
}
