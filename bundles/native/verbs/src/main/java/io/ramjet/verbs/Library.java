package io.ramjet.verbs;

import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;

import io.ramjet.api.ErrorCode;
import io.ramjet.api.RamjetException;
import java.lang.foreign.Arena;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.foreign.MemoryLayout;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.SymbolLookup;
import java.lang.invoke.MethodHandle;
import java.util.Arrays;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * A shared library, loaded at its first call. All the functions that Ramjet calls take integers and addresses, which
 * travel in registers, so one signature fits them. Any thread may call it.
 */
final class Library {
    static final Library VERBS = new Library("libibverbs.so.1", "libibverbs1 and ibverbs-providers");
    static final Library CM = new Library("librdmacm.so.1", "librdmacm1");

    /** The address space, for the structs that the libraries allocate. */
    static final MemorySegment THEIRS = MemorySegment.NULL.reinterpret(Long.MAX_VALUE);

    private static final int MAX_ARGUMENTS = 6;
    private static final MemoryLayout STATE = Linker.Option.captureStateLayout();
    private static final long ERRNO = STATE.byteOffset(MemoryLayout.PathElement.groupElement("errno"));
    private static final MethodHandle CALL = Linker.nativeLinker()
            .downcallHandle(
                    FunctionDescriptor.of(JAVA_LONG, JAVA_LONG, JAVA_LONG, JAVA_LONG, JAVA_LONG, JAVA_LONG, JAVA_LONG),
                    Linker.Option.captureCallState("errno"));
    private static final MethodHandle OPERATION =
            Linker.nativeLinker().downcallHandle(FunctionDescriptor.of(JAVA_INT, JAVA_LONG, JAVA_LONG, JAVA_LONG));

    private final String file;
    private final String packages;
    private final Map<String, MemorySegment> functions = new ConcurrentHashMap<>();
    private @Nullable SymbolLookup symbols;

    Library(String file, String packages) {
        this.file = file;
        this.packages = packages;
    }

    /** What a function returned, and {@code errno} after it. */
    record Result(long value, int errno) {}

    /** One of a device's operations, which C reaches through an inline function. */
    static MemorySegment operation(long context, int offset) {
        return MemorySegment.ofAddress(THEIRS.get(JAVA_LONG, context + offset));
    }

    /** Calls an {@link #operation}, and allocates nothing. */
    static int operate(MemorySegment operation, long first, long second, long third) {
        try {
            return (int) OPERATION.invokeExact(operation, first, second, third);
        } catch (Throwable e) {
            throw new LinkageError("a device's operation", e);
        }
    }

    Result call(String function, long... arguments) {
        MemorySegment target = find(function);
        long[] all = Arrays.copyOf(arguments, MAX_ARGUMENTS);
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment state = arena.allocate(STATE);
            long value = (long) CALL.invokeExact(target, state, all[0], all[1], all[2], all[3], all[4], all[5]);
            return new Result(value, state.get(JAVA_INT, ERRNO));
        } catch (Throwable e) {
            throw new LinkageError(function, e);
        }
    }

    /** Calls a function that returns a pointer, or null and {@code errno}. */
    long create(String function, long... arguments) throws VerbsException {
        Result result = call(function, arguments);
        if (result.value() == 0) {
            throw new VerbsException(function, result.errno());
        }
        return result.value();
    }

    /** Calls a function that returns zero, or else an error number, or -1 and {@code errno}. */
    void run(String function, long... arguments) throws VerbsException {
        Result result = call(function, arguments);
        int status = (int) result.value();
        if (status != 0) {
            throw new VerbsException(function, status == -1 ? result.errno() : Math.abs(status));
        }
    }

    /** Calls a function that returns a constant string. */
    String text(String function, long argument) {
        return THEIRS.getString(call(function, argument).value());
    }

    /** A function's address. It fails with the mend if the library or the function is missing. */
    MemorySegment find(String function) {
        return functions.computeIfAbsent(
                function,
                name -> symbols().find(name).orElseThrow(() -> lacking(file + " has no " + name + "; upgrade", null)));
    }

    private synchronized SymbolLookup symbols() {
        if (symbols == null) {
            try {
                symbols = SymbolLookup.libraryLookup(file, Arena.global());
            } catch (IllegalArgumentException e) {
                throw lacking(file + " cannot be loaded; install", e);
            }
        }
        return symbols;
    }

    private RamjetException lacking(String problem, @Nullable Throwable cause) {
        String message = problem + " rdma-core (on Debian, " + packages + ")";
        return cause == null
                ? new RamjetException(ErrorCode.UNAVAILABLE, message)
                : new RamjetException(ErrorCode.UNAVAILABLE, message, cause);
    }
}
