package io.ramjet.transport.dpdk;

import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.ramjet.api.RamjetException;
import io.ramjet.dpdk.Device;
import io.ramjet.dpdk.Eal;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import org.awaitility.Awaitility;
import org.awaitility.core.ConditionFactory;

/** What the tests share. A device lives as long as its JVM, so each memif link here has a number of its own. */
final class Rig {
    static final int TIMEOUT_MS = 1500;

    private static Path folder;

    private Rig() {}

    static void requireDpdk() {
        try {
            Eal.open(new Device(memifServer(0)), 1500, Eal.Options.DEFAULT).close();
        } catch (RamjetException e) {
            require(false, e.getMessage());
        }
    }

    /** Skips the test by name if something is missing, but never in CI. */
    static void require(boolean present, String excuse) {
        if (!present && "true".equals(System.getenv("CI"))) {
            throw new AssertionError(excuse);
        }
        assumeTrue(present, excuse);
    }

    static String memifServer(int link) {
        return "net_memif" + link + "s,role=server,socket-abstract=no,socket=" + socket(link);
    }

    static String memifClient(int link) {
        return "net_memif" + link + "c,socket-abstract=no,socket=" + socket(link);
    }

    /** Takes further settings as keys and values in turn. */
    static Map<String, String> settings(String device, String... more) {
        Map<String, String> settings = new HashMap<>(Map.of("dpdk.device", device));
        settings.put("dpdk.timeout.ms", Integer.toString(TIMEOUT_MS));
        for (int i = 0; i < more.length; i += 2) {
            settings.put(more[i], more[i + 1]);
        }
        return settings;
    }

    static DpdkProvider provider(String device, String... more) {
        return new DpdkProvider(settings(device, more));
    }

    static ConditionFactory soon() {
        return Awaitility.await().pollInSameThread().pollInterval(Duration.ofMillis(1));
    }

    private static synchronized Path socket(int link) {
        try {
            if (folder == null) {
                folder = Files.createTempDirectory("memif");
                folder.toFile().deleteOnExit();
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        Path socket = folder.resolve(Integer.toString(link));
        socket.toFile().deleteOnExit();
        return socket;
    }
}
