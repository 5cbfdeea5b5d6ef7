package io.ramjet.memory;

import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.lang.invoke.VarHandle;
import java.lang.reflect.Field;
import java.nio.ByteOrder;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The instructions behind {@link Memory}, as handles that take addresses.
 *
 * <p>They are {@code java.lang.foreign}'s, over one segment that spans the address space, unless the JVM was told to
 * allow {@code sun.misc.Unsafe}, as a node's is for Netty. Both end as the same loads and stores, but the first cost
 * the JIT several times as much to compile, which a recovery pays for, since it runs code that has never run.
 */
final class Access {
    static final MemorySegment ALL = MemorySegment.NULL.reinterpret(Long.MAX_VALUE);

    private static final @Nullable Object UNSAFE = allowedUnsafe();

    static final MethodHandle GET_BYTE = of(ValueLayout.JAVA_BYTE, VarHandle.AccessMode.GET, "getByte");
    static final MethodHandle PUT_BYTE = of(ValueLayout.JAVA_BYTE, VarHandle.AccessMode.SET, "putByte");
    static final MethodHandle GET_SHORT = of(ValueLayout.JAVA_SHORT_UNALIGNED, VarHandle.AccessMode.GET, "getShort");
    static final MethodHandle PUT_SHORT = of(ValueLayout.JAVA_SHORT_UNALIGNED, VarHandle.AccessMode.SET, "putShort");
    static final MethodHandle GET_INT = of(ValueLayout.JAVA_INT_UNALIGNED, VarHandle.AccessMode.GET, "getInt");
    static final MethodHandle PUT_INT = of(ValueLayout.JAVA_INT_UNALIGNED, VarHandle.AccessMode.SET, "putInt");
    static final MethodHandle GET_LONG = of(ValueLayout.JAVA_LONG_UNALIGNED, VarHandle.AccessMode.GET, "getLong");
    static final MethodHandle PUT_LONG = of(ValueLayout.JAVA_LONG_UNALIGNED, VarHandle.AccessMode.SET, "putLong");
    static final MethodHandle GET_ACQUIRE =
            of(ValueLayout.JAVA_LONG, VarHandle.AccessMode.GET_ACQUIRE, "getLongVolatile");
    static final MethodHandle PUT_RELEASE =
            of(ValueLayout.JAVA_LONG, VarHandle.AccessMode.SET_RELEASE, "putOrderedLong");
    static final MethodHandle COMPARE_AND_SET =
            of(ValueLayout.JAVA_LONG, VarHandle.AccessMode.COMPARE_AND_SET, "compareAndSwapLong");
    static final MethodHandle COPY = copying();

    private Access() {}

    private static MethodHandle of(ValueLayout layout, VarHandle.AccessMode mode, String unsafeName) {
        VarHandle variable = layout.withOrder(ByteOrder.LITTLE_ENDIAN).varHandle();
        if (UNSAFE == null) {
            return variable.toMethodHandle(mode).bindTo(ALL);
        }
        MethodType type = variable.accessModeType(mode).changeParameterType(0, Object.class);
        return find(UNSAFE, unsafeName, type).bindTo(null);
    }

    private static MethodHandle copying() {
        MethodType type = MethodType.methodType(void.class, long.class, long.class, long.class);
        if (UNSAFE != null) {
            return find(UNSAFE, "copyMemory", type);
        }
        try {
            MethodType segments =
                    type.insertParameterTypes(1, MemorySegment.class).insertParameterTypes(0, MemorySegment.class);
            return MethodHandles.insertArguments(
                    MethodHandles.lookup()
                            .findStatic(MemorySegment.class, "copy", segments)
                            .bindTo(ALL),
                    1,
                    ALL);
        } catch (ReflectiveOperationException e) {
            throw new LinkageError("MemorySegment.copy", e);
        }
    }

    private static MethodHandle find(Object unsafe, String name, MethodType type) {
        try {
            return MethodHandles.publicLookup()
                    .findVirtual(unsafe.getClass(), name, type)
                    .bindTo(unsafe);
        } catch (ReflectiveOperationException e) {
            throw new LinkageError(name, e);
        }
    }

    // These two processors are little-endian, and need no alignment.
    private static @Nullable Object allowedUnsafe() {
        if (!"allow".equals(System.getProperty("sun.misc.unsafe.memory.access"))
                || !Set.of("amd64", "x86_64", "aarch64").contains(System.getProperty("os.arch"))) {
            return null;
        }
        try {
            Class<?> type = Class.forName("sun.misc.Unsafe", true, ClassLoader.getPlatformClassLoader());
            type.getMethod("getLong", Object.class, long.class);
            Field instance = type.getDeclaredField("theUnsafe");
            instance.setAccessible(true);
            return instance.get(null);
        } catch (ReflectiveOperationException removed) {
            return null;
        }
    }
}
