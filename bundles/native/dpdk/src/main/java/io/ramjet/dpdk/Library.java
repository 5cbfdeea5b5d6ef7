package io.ramjet.dpdk;

import static java.lang.foreign.ValueLayout.JAVA_LONG;

import io.ramjet.api.ErrorCode;
import io.ramjet.api.RamjetException;
import io.ramjet.dpdk.Layout.Item;
import java.lang.foreign.Arena;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.SymbolLookup;
import java.lang.invoke.MethodHandle;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** DPDK's shared libraries, with the layout of their ABI. Its calls are for set-up, not for the way of a frame. */
record Library(SymbolLookup symbols, Layout layout) {
    // 22 is the first ABI that exports the burst functions.
    private static final int OLDEST_ABI = 22;
    private static final int NEWEST_ABI = 40;
    private static final int ARGUMENTS = 6;
    // On x86-64 and AArch64, six integers or addresses travel in registers, so one signature fits all.
    private static final MethodHandle CALL = Linker.nativeLinker()
            .downcallHandle(
                    FunctionDescriptor.of(JAVA_LONG, JAVA_LONG, JAVA_LONG, JAVA_LONG, JAVA_LONG, JAVA_LONG, JAVA_LONG));

    /** Loads the newest installed DPDK that has a shipped layout. */
    static Library load() {
        return load(Library::open, Layout::shipped);
    }

    /** Loads the DPDK that this layout is for. */
    static Library load(Layout layout) {
        return load(Library::open, abi -> Optional.of(layout).filter(_ -> abi == layout.get(Item.ABI)));
    }

    static Library load(Function<String, Optional<SymbolLookup>> opener, IntFunction<Optional<Layout>> layouts) {
        List<Integer> abis = IntStream.iterate(NEWEST_ABI, abi -> abi >= OLDEST_ABI, abi -> abi - 1)
                .boxed()
                .toList();
        for (int abi : abis) {
            Optional<Layout> layout = layouts.apply(abi);
            if (layout.isPresent() && opener.apply(file("eal", abi)).isPresent()) {
                SymbolLookup symbols = Stream.of("eal", "mempool", "mbuf", "ethdev")
                        .map(part -> opener.apply(file(part, abi)).orElseThrow(() -> missing(file(part, abi))))
                        .reduce(Linker.nativeLinker().defaultLookup(), SymbolLookup::or);
                return new Library(symbols, layout.get());
            }
        }
        for (int abi : abis) {
            if (opener.apply(file("eal", abi)).isPresent()) {
                throw new RamjetException(
                        ErrorCode.UNAVAILABLE,
                        "the installed DPDK has ABI " + abi + ", whose struct layouts on " + Layout.ARCH
                                + " are unknown; " + Layout.MEND);
            }
        }
        throw missing("librte_eal.so");
    }

    static Optional<SymbolLookup> open(String file) {
        try {
            return Optional.of(SymbolLookup.libraryLookup(file, Arena.global()));
        } catch (IllegalArgumentException absent) {
            return Optional.empty();
        }
    }

    MemorySegment symbol(String name) {
        return symbols.find(name)
                .orElseThrow(() -> new RamjetException(
                        ErrorCode.UNAVAILABLE, "the installed DPDK lacks " + name + "; install DPDK 22.11"));
    }

    /** Calls a function that returns an {@code int}. */
    int call(String name, long... arguments) {
        return (int) callWide(name, arguments);
    }

    /** Calls a function that returns an address. */
    long callWide(String name, long... arguments) {
        MemorySegment function = symbol(name);
        long[] all = Arrays.copyOf(arguments, ARGUMENTS);
        try {
            return (long) CALL.invokeExact(function, all[0], all[1], all[2], all[3], all[4], all[5]);
        } catch (Throwable e) {
            throw new LinkageError(name, e);
        }
    }

    int get(Item item) {
        return layout.get(item);
    }

    /** Memory of DPDK's own. */
    static MemorySegment at(long address, long bytes) {
        return MemorySegment.ofAddress(address).reinterpret(bytes);
    }

    static String text(long address) {
        return at(address, Integer.MAX_VALUE).getString(0);
    }

    private static String file(String part, int abi) {
        return "librte_" + part + ".so." + abi;
    }

    private static RamjetException missing(String file) {
        return new RamjetException(
                ErrorCode.UNAVAILABLE,
                "DPDK's " + file + " was not found; install DPDK 22.11 or later (Debian: apt install dpdk"
                        + " librte-meta-allpmds), or add its folder to LD_LIBRARY_PATH");
    }
}
