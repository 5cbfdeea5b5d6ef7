package io.ramjet.bench;

import java.io.IOException;
import java.util.Locale;

/** Whole-process resident memory after {@code redis-cli --pipe} has loaded ten million small records. */
final class MemoryComparison {
    private static final int KEYS = 10_000_000;

    private MemoryComparison() {}

    static void run(Report report) throws IOException {
        report.note("Ten million 16-byte keys with 100-byte values, Ramjet with durability=sync");
        double theirs;
        double ours;
        try (Server redis = Server.redis()) {
            theirs = load(report, "Redis", redis);
        }
        try (Server ramjet = Server.ramjet(Server.ON_SERVER_CORE, "memory=4g")) {
            ours = load(report, "Ramjet", ramjet);
        }
        report.atMost("resident memory, Ramjet over Redis", ours / theirs, 0.85);
    }

    private static long load(Report report, String name, Server server) throws IOException {
        long startNs = System.nanoTime();
        Process pipe = server.tool("redis-cli", "--pipe").start();
        try (SetWriter sets = new SetWriter(pipe.getOutputStream())) {
            for (int key = 0; key < KEYS; key++) {
                sets.write(key, 100);
            }
        }
        String outcome = Server.outputOf(pipe);
        double seconds = (System.nanoTime() - startNs) / 1e9;
        if (!outcome.endsWith("errors: 0, replies: " + KEYS)
                || !server.run("redis-cli", "DBSIZE").equals(Integer.toString(KEYS))) {
            throw new IOException(name + " did not take every key: " + outcome);
        }
        long bytes = server.residentBytes();
        report.note(String.format(
                Locale.ROOT,
                "  %s: loaded in %.1f s, %,d MiB, %d bytes a key",
                name,
                seconds,
                bytes >> 20,
                bytes / KEYS));
        return bytes;
    }
}
