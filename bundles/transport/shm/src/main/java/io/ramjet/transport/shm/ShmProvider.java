package io.ramjet.transport.shm;

import io.ramjet.api.ErrorCode;
import io.ramjet.api.RamjetException;
import io.ramjet.poll.Pace;
import io.ramjet.poll.PolledProvider;
import io.ramjet.spi.transport.Loop;
import io.ramjet.spi.transport.Transport;
import java.io.IOException;
import java.util.List;
import java.util.Set;
import java.util.function.IntSupplier;

/** Starts shared-memory transports. It needs no OSGi framework. */
public final class ShmProvider implements PolledProvider {
    static final String NAME = "shm";
    static final int DEFAULT_POLL_US = 200;
    static final int DEFAULT_MAX_CONNECTIONS = 1024;
    static final int MOST_POLL_US = 1_000_000;
    static final int MOST_CONNECTIONS = 50_000;

    private final IntSupplier pollUs;
    private final IntSupplier maxConnections;

    /** Takes its settings from the system properties {@code ramjet.shm.*}, when it starts a transport. */
    public ShmProvider() {
        pollUs = () -> property("shm.poll.us", DEFAULT_POLL_US, Pace.SPIN, MOST_POLL_US);
        maxConnections = () -> property("shm.connections.max", DEFAULT_MAX_CONNECTIONS, 1, MOST_CONNECTIONS);
    }

    /** Takes the values of the {@code shm.poll.us} and {@code shm.connections.max} settings. */
    public ShmProvider(int pollUs, int maxConnections) {
        this.pollUs = () -> pollUs;
        this.maxConnections = () -> maxConnections;
    }

    @Override
    public String name() {
        return NAME;
    }

    @Override
    public Transport startOn(List<Loop> loops) {
        if (loops.isEmpty()) {
            throw new IllegalArgumentException("a transport needs at least one loop");
        }
        String system = System.getProperty("os.name", "");
        String processor = System.getProperty("os.arch", "");
        if (!system.equals("Linux") || !Set.of("amd64", "x86_64", "aarch64").contains(processor)) {
            throw new RamjetException(
                    ErrorCode.UNAVAILABLE,
                    "shm needs Linux on x86-64 or AArch64, not " + system + " on " + processor + "; use tcp");
        }
        try {
            // This also links the system calls, which would otherwise hold up a loop.
            SealedFile.create("ramjet-probe", 1).close();
            UnixSocket.unbound().close();
            return new ShmTransport(loops, pollUs.getAsInt(), maxConnections.getAsInt());
        } catch (IOException | LinkageError e) {
            Throwable cause = e.getCause() == null ? e : e.getCause();
            throw new RamjetException(
                    ErrorCode.UNAVAILABLE,
                    "shm does not work here (" + cause.getMessage() + "); it needs glibc 2.27, native access, and "
                            + "permission for memfd_create and Unix sockets; allow those, or use tcp",
                    e);
        }
    }

    private static int property(String key, int otherwise, int least, int most) {
        String text = System.getProperty("ramjet." + key, Integer.toString(otherwise));
        if (text.matches("-?\\d{1,9}") && Integer.parseInt(text) >= least && Integer.parseInt(text) <= most) {
            return Integer.parseInt(text);
        }
        throw new RamjetException(
                ErrorCode.INVALID_ARGUMENT,
                "ramjet." + key + " is a number from " + least + " to " + most + ", not '" + text + "'");
    }
}
