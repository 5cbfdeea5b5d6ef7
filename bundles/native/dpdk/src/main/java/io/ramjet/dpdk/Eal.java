package io.ramjet.dpdk;

import static java.lang.foreign.ValueLayout.ADDRESS;
import static java.lang.foreign.ValueLayout.JAVA_SHORT;

import io.ramjet.api.ErrorCode;
import io.ramjet.api.RamjetException;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** DPDK's environment abstraction layer, which starts once in a process, when the first port is opened. */
public final class Eal {
    private static final Preflight PREFLIGHT = new Preflight(Path.of("/"));
    private static final List<String> FOR_VIRTUAL = List.of("--no-huge", "-m", "256", "--no-pci");
    private static final List<String> FOR_PCI = List.of("--in-memory");
    // Without a list of allowed devices, DPDK takes every one that it can. This one is on no machine.
    private static final String NO_DEVICE = "ffff:ff:1f.7";
    // DPDK answers the first two by ending the process, and the last by waiting for another.
    private static final String FATAL_ARGUMENT = "-[nv]*h.*|--h(e|el|elp)?|--pr.*";

    private static volatile @Nullable Eal running;
    private static @Nullable String failedStart;

    private final Library library;
    private final EalLog log;
    private final MemifKeeper keeper;
    private final Map<String, Port> ports = new HashMap<>();
    private final Map<String, Device> probed = new HashMap<>();

    /**
     * How DPDK starts. The options of a process's first port count.
     *
     * @param layout a file from {@code bin/dpdk-layout}, or null for a shipped layout
     * @param arguments arguments of the EAL that replace those about memory, or none
     */
    public record Options(@Nullable Path layout, List<String> arguments) {
        public static final Options DEFAULT = new Options(null, List.of());

        public Options {
            for (String argument : arguments) {
                if (argument.matches(FATAL_ARGUMENT)) {
                    throw new RamjetException(
                            ErrorCode.INVALID_ARGUMENT, "dpdk.eal cannot have " + argument + "; leave it out");
                }
            }
        }
    }

    private Eal(Library library, EalLog log) {
        this.library = library;
        this.log = log;
        keeper = new MemifKeeper(library);
    }

    /**
     * Opens a port for one user, who closes it. A device is looked for in the network namespace of the calling thread.
     *
     * @throws RamjetException if a library, the device or a permission is missing, with the mend
     */
    public static Port open(Device device, int mtu, Options options) {
        Port port = startAndClaim(device, mtu, options);
        if (device.isMemifClient()) {
            port.awaitServer();
        }
        return port;
    }

    private static synchronized Port startAndClaim(Device device, int mtu, Options options) {
        Eal eal = running;
        if (eal == null || !eal.probed.containsKey(device.name())) {
            PREFLIGHT.check(device);
        }
        if (eal == null) {
            eal = start(device, options);
            running = eal;
        }
        try {
            return eal.claim(device, mtu);
        } finally {
            eal.log.take();
        }
    }

    /** The library in force. Classes that keep its offsets in constants are first used after the start. */
    static Library library() {
        return Objects.requireNonNull(running, "DPDK has not started").library;
    }

    private static Eal start(Device first, Options options) {
        if (failedStart != null) {
            throw new RamjetException(ErrorCode.UNAVAILABLE, failedStart);
        }
        if (!System.getProperty("os.name", "").startsWith("Linux")) {
            throw new RamjetException(ErrorCode.UNAVAILABLE, "dpdk runs only on Linux; use another transport");
        }
        Path layout = options.layout();
        Library library = layout == null ? Library.load() : Library.load(Layout.read(layout));
        if (first.isPci() && !options.arguments().contains("--no-huge")) {
            PREFLIGHT.checkHugePages();
        }
        List<String> arguments = arguments(first, options);
        EalLog log = new EalLog(library);
        // DPDK takes the thread that starts it for a core of its own, and sets its affinity.
        int result = CompletableFuture.supplyAsync(
                        () -> initialize(library, arguments),
                        task -> Thread.ofPlatform()
                                .name("ramjet-dpdk-eal")
                                .daemon()
                                .start(task))
                .join();
        if (result < 0) {
            RamjetException failure = log.failure(
                    "start with " + String.join(" ", arguments.subList(1, arguments.size())),
                    result,
                    "mend that or dpdk.eal, and restart the process, since DPDK starts only once");
            failedStart = failure.getMessage();
            throw failure;
        }
        log.take();
        return new Eal(library, log);
    }

    private static List<String> arguments(Device first, Options options) {
        List<String> all = new ArrayList<>(List.of("ramjet", "--no-shconf", "--no-telemetry", "--log-level=warning"));
        // The threads that DPDK makes inherit its one core, so that core is all that the process may use.
        all.add("--lcores=0@(" + allowedProcessors() + ")");
        all.addAll(options.arguments().isEmpty() ? (first.isPci() ? FOR_PCI : FOR_VIRTUAL) : options.arguments());
        if (!all.contains("--no-pci")) {
            all.addAll(List.of("-a", NO_DEVICE));
        }
        return all;
    }

    private static String allowedProcessors() {
        String key = "Cpus_allowed_list:";
        try {
            return Files.readAllLines(Path.of("/proc/self/status")).stream()
                    .filter(line -> line.startsWith(key))
                    .map(line -> line.substring(key.length()).strip())
                    .findFirst()
                    .orElseThrow(() -> new IOException("it lists no processors"));
        } catch (IOException e) {
            throw new RamjetException(ErrorCode.UNAVAILABLE, "cannot read /proc/self/status; mount /proc", e);
        }
    }

    private static int initialize(Library library, List<String> arguments) {
        // DPDK keeps pointers into its arguments.
        MemorySegment vector = Arena.global().allocate(ADDRESS, arguments.size() + 1L);
        for (int i = 0; i < arguments.size(); i++) {
            vector.setAtIndex(ADDRESS, i, Arena.global().allocateFrom(arguments.get(i)));
        }
        return library.call("rte_eal_init", arguments.size(), vector.address());
    }

    // A device is never removed: memif then leaves its socket to a handler whose memory is freed.
    private Port claim(Device device, int mtu) {
        Device earlier = probed.getOrDefault(device.name(), device);
        Port port = ports.get(device.name());
        if (!earlier.equals(device) || (port != null && port.mtu() != mtu)) {
            throw new RamjetException(
                    ErrorCode.INVALID_ARGUMENT,
                    "this process has opened " + earlier + " with other settings; restart it, or name another device");
        }
        if (port == null) {
            port = new PortSetup(library, log, device, probe(device)).start(mtu, keeper);
            ports.put(device.name(), port);
        }
        port.claim();
        return port;
    }

    private int probe(Device device) {
        log.take();
        try (Arena arena = Arena.ofConfined()) {
            if (!probed.containsKey(device.name())) {
                int result = library.call(
                        "rte_dev_probe", arena.allocateFrom(device.text()).address());
                if (result < 0) {
                    throw log.failure("open " + device, result, device.mend());
                }
                probed.put(device.name(), device);
            }
            MemorySegment id = arena.allocate(JAVA_SHORT);
            long name = arena.allocateFrom(device.name()).address();
            int result = library.call("rte_eth_dev_get_port_by_name", name, id.address());
            if (result < 0) {
                throw log.failure("find an Ethernet port named " + device.name(), result, device.mend());
            }
            return id.get(JAVA_SHORT, 0);
        }
    }
}
