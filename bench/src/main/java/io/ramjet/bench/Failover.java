package io.ramjet.bench;

import com.google.gson.JsonObject;
import io.ramjet.api.ClientOptions;
import io.ramjet.api.Ramjet;
import io.ramjet.api.Table;
import io.ramjet.memory.KeySlots;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** How long after SIGKILL of one of three nodes all its keys are served again, at default settings. */
final class Failover {
    private static final int SMALL_KEYS = 100_000;
    private static final ClientOptions PATIENT = ClientOptions.defaults().withTimeout(Duration.ofMinutes(2));

    private Failover() {}

    static void small(Report report) throws IOException {
        report.note("Three nodes and 100,000 keys");
        for (int victim = 0; victim < 3; victim++) {
            try (Trio trio = new Trio();
                    Ramjet client = trio.connect(PATIENT)) {
                Table table = client.createTable("spread");
                List<byte[]> keys =
                        IntStream.range(0, SMALL_KEYS).mapToObj(SetWriter::key).toList();
                keys.stream()
                        .map(key -> table.async().write(key, new byte[100]))
                        .toList()
                        .forEach(CompletableFuture::join);
                boolean leads = trio.status(0).get("leader").getAsString().equals(Trio.name(victim));
                measure(report, leads ? "the leader" : "a follower", trio, victim, table, keys, 3);
            }
        }
    }

    static void large(Report report) throws IOException {
        report.note("Three nodes, with ten million 100-byte values on the one that dies, just before its checkpoint");
        try (Trio trio = new Trio("memory=4g");
                Ramjet client = trio.connect(PATIENT)) {
            Server victim = trio.node(0);
            MemoryComparison.load(victim);
            // A checkpoint is due at twice the live data, and an entry is a little larger than its record there.
            MemoryComparison.pipe(victim, MemoryComparison.KEYS * 87 / 100);
            report.note("  the journal has " + (victim.journalBytes() >> 20) + " MiB");
            List<byte[]> sample = IntStream.range(0, SMALL_KEYS)
                    .mapToObj(i -> SetWriter.key(i * 100))
                    .toList();
            measure(report, "the first node", trio, 0, client.defaultTable(), sample, 15);
            if (!trio.node(1).run("redis-cli", "DBSIZE").equals(Integer.toString(MemoryComparison.KEYS))) {
                throw new IOException("keys were lost");
            }
        }
    }

    /** The time is that until keys of every slot have been read. Then all the given keys are. */
    private static void measure(
            Report report, String who, Trio trio, int victim, Table table, List<byte[]> keys, double target)
            throws IOException {
        List<byte[]> probes = List.copyOf(keys.stream()
                .collect(Collectors.toMap(key -> KeySlots.of(key) / 64, key -> key, (first, _) -> first))
                .values());
        table.multiRead(probes);
        long startNs = System.nanoTime();
        trio.node(victim).kill();
        table.multiRead(probes);
        double seconds = (System.nanoTime() - startNs) / 1e9;
        if (!table.multiRead(keys).stream().allMatch(Optional::isPresent)) {
            throw new IOException("keys were lost");
        }
        // The figures reach a survivor with its next lease.
        LockSupport.parkNanos(500_000_000);
        JsonObject recovery = trio.recoveries((victim + 1) % 3).getLast();
        String figure = String.format(
                Locale.ROOT,
                "%s: detection %s ms, lease wait %s ms, replay %s ms; seconds until served",
                who,
                recovery.get("detection_ms"),
                recovery.get("lease_wait_ms"),
                recovery.get("replay_ms"));
        report.atMost(figure, seconds, target);
    }
}
