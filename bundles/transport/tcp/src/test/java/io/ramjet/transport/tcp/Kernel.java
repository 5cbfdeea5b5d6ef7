package io.ramjet.transport.tcp;

import static java.lang.foreign.ValueLayout.ADDRESS;
import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;

import java.lang.foreign.Arena;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.util.Set;

/** What the system offers, found out without Netty, so that a native library that fails to load fails a test. */
final class Kernel {
    private static final long IO_URING_SETUP = 425;

    private Kernel() {}

    static String whyNoEpoll() {
        boolean supported = System.getProperty("os.name").equals("Linux")
                && Set.of("amd64", "aarch64").contains(System.getProperty("os.arch"));
        return supported ? null : "it needs Linux on x86-64 or AArch64";
    }

    static String whyNoIoUring() {
        if (whyNoEpoll() != null) {
            return whyNoEpoll();
        }
        if (Integer.parseInt(System.getProperty("os.version").split("\\.")[0]) < 6) {
            return "it needs Linux 6.0";
        }
        Linker linker = Linker.nativeLinker();
        try (Arena arena = Arena.ofConfined()) {
            int ring = (int) (long) linker.downcallHandle(
                            linker.defaultLookup().findOrThrow("syscall"),
                            FunctionDescriptor.of(JAVA_LONG, JAVA_LONG, JAVA_LONG, ADDRESS),
                            Linker.Option.firstVariadicArg(1))
                    .invokeExact(IO_URING_SETUP, 1L, arena.allocate(256));
            if (ring < 0) {
                return "the system forbids it";
            }
            linker.downcallHandle(linker.defaultLookup().findOrThrow("close"), FunctionDescriptor.ofVoid(JAVA_INT))
                    .invokeExact(ring);
            return null;
        } catch (Throwable e) {
            throw new AssertionError(e);
        }
    }
}
