package io.ramjet.bench;

import java.io.IOException;
import java.io.Writer;
import java.util.List;
import java.util.Locale;

/** Three Ramjet nodes beside a Redis primary with two replicas. All processes share all cores. */
final class ReplicationComparison {
    private static final int SECONDS = 4;

    private ReplicationComparison() {}

    static void speed(Report report) throws IOException {
        report.note(
                "Three nodes with durability=buffered against a Redis primary, two replicas and WAIT 2 for each batch");
        try (Server primary = Server.redis(List.of(), "--repl-diskless-sync-delay", "0");
                Server _ = replicaOf(primary);
                Server _ = replicaOf(primary);
                Trio trio = new Trio("durability=buffered", "memory=2g")) {
            awaitReplicas(primary);
            PipelinedLoad waiting = new PipelinedLoad(true);
            PipelinedLoad plain = new PipelinedLoad(false);
            report.compare(
                    "SET -P 32",
                    () -> waiting.setsPerSecond(primary, SECONDS),
                    () -> plain.setsPerSecond(trio.node(0), SECONDS),
                    1.0);
            plain.setsPerSecond(trio.node(1), 2 * SECONDS);
            report.note(String.format(
                    Locale.ROOT,
                    "  the same, all forwarded by another node: %,.0f/s",
                    plain.setsPerSecond(trio.node(1), SECONDS)));
        }
    }

    static void memory(Report report) throws IOException {
        report.note("Ten million 16-byte keys with 100-byte values, on three nodes and on Redis with two replicas");
        double theirs;
        double ours = 0;
        try (Server primary = Server.redis(
                        List.of(), "--repl-diskless-sync-delay", "0", "--client-output-buffer-limit", "replica 0 0 0");
                Server first = replicaOf(primary);
                Server second = replicaOf(primary)) {
            awaitReplicas(primary);
            MemoryComparison.load(primary);
            awaitReplicas(primary);
            theirs = (double) primary.residentBytes() + first.residentBytes() + second.residentBytes();
        }
        try (Trio trio = new Trio("durability=buffered", "memory=4g")) {
            MemoryComparison.load(trio.node(0));
            for (Server node : trio.nodes()) {
                ours += node.residentBytes();
            }
        }
        report.atMost(
                String.format(
                        Locale.ROOT,
                        "resident, Redis %,.0f MiB, Ramjet %,.0f MiB, ratio",
                        theirs / (1 << 20),
                        ours / (1 << 20)),
                ours / theirs,
                0.4);
    }

    private static Server replicaOf(Server primary) throws IOException {
        return Server.redis(List.of(), "--replicaof", "127.0.0.1", Integer.toString(primary.port()));
    }

    // WAIT is about its own connection's writes, so one goes before it.
    private static void awaitReplicas(Server primary) throws IOException {
        Process cli = primary.tool("redis-cli").start();
        try (Writer commands = cli.outputWriter()) {
            commands.write("SET probe 1\nDEL probe\nWAIT 2 60000\n");
        }
        if (!Server.outputOf(cli).endsWith("2")) {
            throw new IOException("Redis's replicas did not catch up");
        }
    }
}
