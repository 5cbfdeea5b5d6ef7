package io.ramjet.bench;

import java.io.IOException;
import java.util.Locale;

/** Whole-process resident memory after {@code redis-cli --pipe} has loaded ten million small records. */
final class MemoryComparison {
    static final int KEYS = 10_000_000;

    private MemoryComparison() {}

    static void run(Report report) throws IOException {
        report.note("Ten million 16-byte keys with 100-byte values, Ramjet with durability=sync");
        double theirs;
        double ours;
        try (Server redis = Server.redis(Server.ON_SERVER_CORE)) {
            theirs = measure(report, "Redis", redis);
        }
        try (Server ramjet = Server.ramjet(Server.ON_SERVER_CORE, "memory=4g")) {
            ours = measure(report, "Ramjet", ramjet);
        }
        report.atMost("resident memory, Ramjet over Redis", ours / theirs, 0.85);
    }

    static void load(Server server) throws IOException {
        pipe(server, KEYS);
        if (!server.run("redis-cli", "DBSIZE").equals(Integer.toString(KEYS))) {
            throw new IOException("a server did not keep every key");
        }
    }

    /** Writes the first keys. */
    static void pipe(Server server, int keys) throws IOException {
        Process pipe = server.tool("redis-cli", "--pipe").start();
        try (SetWriter sets = new SetWriter(pipe.getOutputStream())) {
            for (int key = 0; key < keys; key++) {
                sets.write(key, 100);
            }
        }
        String outcome = Server.outputOf(pipe);
        if (!outcome.endsWith("errors: 0, replies: " + keys)) {
            throw new IOException("a server did not take every key: " + outcome);
        }
    }

    private static long measure(Report report, String name, Server server) throws IOException {
        long startNs = System.nanoTime();
        load(server);
        double seconds = (System.nanoTime() - startNs) / 1e9;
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
