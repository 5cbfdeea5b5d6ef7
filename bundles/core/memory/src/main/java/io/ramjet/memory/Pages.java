package io.ramjet.memory;

import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;

import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.invoke.MethodHandle;

/** Memory from the operating system (Linux or macOS): whole pages by {@code mmap}, small blocks by {@code malloc}. */
public final class Pages {
    public static final long HUGE_PAGE_BYTES = 2L << 20;

    private static final boolean LINUX = System.getProperty("os.name", "").startsWith("Linux");
    private static final int READ_WRITE = 0x3;
    private static final int PRIVATE_ANONYMOUS_UNRESERVED = LINUX ? 0x4022 : 0x1042;
    private static final int FIXED = 0x10;
    private static final int MADV_DONTNEED = 4;
    private static final int MADV_HUGEPAGE = 14;
    private static final int MADV_NOHUGEPAGE = 15;

    private static final MethodHandle MMAP = link(
            "mmap", FunctionDescriptor.of(JAVA_LONG, JAVA_LONG, JAVA_LONG, JAVA_INT, JAVA_INT, JAVA_INT, JAVA_LONG));
    private static final MethodHandle MUNMAP = link("munmap", FunctionDescriptor.of(JAVA_INT, JAVA_LONG, JAVA_LONG));
    private static final MethodHandle MADVISE =
            link("madvise", FunctionDescriptor.of(JAVA_INT, JAVA_LONG, JAVA_LONG, JAVA_INT));
    private static final MethodHandle MALLOC = link("malloc", FunctionDescriptor.of(JAVA_LONG, JAVA_LONG));
    private static final MethodHandle FREE = link("free", FunctionDescriptor.ofVoid(JAVA_LONG));

    private Pages() {}

    /** Maps zeroed pages, which take no memory until they are touched. */
    public static long map(long bytes) {
        long address = mmap(0, bytes, 0);
        Bounds.admit(address, bytes);
        return address;
    }

    public static void unmap(long address, long bytes) {
        Bounds.withdraw(address);
        int result;
        try {
            result = (int) MUNMAP.invokeExact(address, bytes);
        } catch (Throwable e) {
            throw new LinkageError("munmap", e);
        }
        if (result != 0) {
            throw new IllegalArgumentException("munmap refused " + bytes + " bytes at " + Long.toHexString(address));
        }
    }

    /** Hands whole pages back to the system. They stay mapped and read as zeros. */
    public static void release(long address, long bytes) {
        if (!LINUX) {
            mmap(address, bytes, FIXED);
        } else if (madvise(address, bytes, MADV_DONTNEED) != 0) {
            throw new IllegalArgumentException("madvise refused " + bytes + " bytes at " + Long.toHexString(address));
        }
    }

    /** Asks for transparent huge pages. A system without them ignores the request. */
    public static void preferHuge(long address, long bytes) {
        if (LINUX) {
            madvise(address, bytes, MADV_HUGEPAGE);
        }
    }

    /** Declines transparent huge pages, for a range that is touched or released in small pieces. */
    public static void avoidHuge(long address, long bytes) {
        if (LINUX) {
            madvise(address, bytes, MADV_NOHUGEPAGE);
        }
    }

    /** The size of the system's ordinary pages. */
    public static int pageBytes() {
        try {
            return (int) link("getpagesize", FunctionDescriptor.of(JAVA_INT)).invokeExact();
        } catch (Throwable e) {
            throw new LinkageError("getpagesize", e);
        }
    }

    /** Allocates a block with undefined contents. */
    public static long allocate(long bytes) {
        long address;
        try {
            address = (long) MALLOC.invokeExact(Math.max(1, bytes));
        } catch (Throwable e) {
            throw new LinkageError("malloc", e);
        }
        if (address == 0) {
            throw new OutOfMemoryError("the system refused to allocate " + bytes + " bytes");
        }
        Bounds.admit(address, bytes);
        return address;
    }

    public static void free(long address) {
        Bounds.withdraw(address);
        try {
            FREE.invokeExact(address);
        } catch (Throwable e) {
            throw new LinkageError("free", e);
        }
    }

    private static long mmap(long at, long bytes, int flags) {
        long address;
        try {
            address = (long) MMAP.invokeExact(at, bytes, READ_WRITE, PRIVATE_ANONYMOUS_UNRESERVED | flags, -1, 0L);
        } catch (Throwable e) {
            throw new LinkageError("mmap", e);
        }
        if (address == -1) {
            throw new OutOfMemoryError("the system refused to map " + bytes + " bytes");
        }
        return address;
    }

    private static int madvise(long address, long bytes, int advice) {
        try {
            return (int) MADVISE.invokeExact(address, bytes, advice);
        } catch (Throwable e) {
            throw new LinkageError("madvise", e);
        }
    }

    private static MethodHandle link(String name, FunctionDescriptor signature) {
        Linker linker = Linker.nativeLinker();
        return linker.downcallHandle(linker.defaultLookup().findOrThrow(name), signature);
    }
}
