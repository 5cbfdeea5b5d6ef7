package io.ramjet.transport.dpdk;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.ramjet.poll.Libc;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.nio.file.Files;
import java.nio.file.Path;

/**
 * Moves the calling thread into a new network namespace, which the threads and processes that it starts inherit. The
 * namespace has no name and no way out, and goes with the JVM.
 */
final class Namespace implements AutoCloseable {
    private static final Path OWN = Path.of("/proc/thread-self/ns/net");
    private static final int NETWORK = 0x4000_0000;
    private static final int CLOEXEC = 0x80000;

    private final Path outside;
    private final long wayBack;

    Namespace() throws IOException {
        outside = Files.readSymbolicLink(OWN);
        try (Arena arena = Arena.ofConfined()) {
            Libc open = Libc.ofInt("open");
            wayBack = open.check(open.call(arena.allocateFrom(OWN.toString()).address(), CLOEXEC));
        }
        Rig.require(Libc.ofInt("unshare").call(NETWORK) == 0, "network namespaces need root");
    }

    void ip(String arguments) throws IOException, InterruptedException {
        assertEntered();
        Process command = new ProcessBuilder("sh", "-c", "PATH=$PATH:/usr/sbin exec ip " + arguments)
                .redirectErrorStream(true)
                .start();
        String output = new String(command.getInputStream().readAllBytes(), UTF_8);
        Rig.require(command.waitFor() != 127, "ip is missing; install iproute2");
        assertThat(command.exitValue()).as(output).isZero();
    }

    void addPair(String one, String other) throws IOException, InterruptedException {
        ip("link add " + one + " type veth peer name " + other);
        ip("link set " + one + " up");
        ip("link set " + other + " up");
    }

    void assertEntered() throws IOException {
        assertThat(Files.readSymbolicLink(OWN)).as("this thread's namespace").isNotEqualTo(outside);
    }

    @Override
    public void close() throws IOException {
        Libc enter = Libc.ofInt("setns");
        enter.check(enter.call(wayBack, NETWORK));
        Libc.ofInt("close").call(wayBack);
    }
}
