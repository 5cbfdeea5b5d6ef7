package io.ramjet.bench;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.locks.LockSupport;

/** GET and SET under redis-benchmark. The two servers take turns, so that a noisy moment costs both alike. */
final class SpeedComparison {
    private static final int ROUNDS = 5;

    private SpeedComparison() {}

    static void withoutPersistence(Report report) throws IOException {
        report.note("durability=none against Redis without persistence");
        try (Server redis = Server.redis();
                Server ramjet = Server.ramjet(Server.ON_SERVER_CORE, "durability=none")) {
            compare(report, redis, ramjet, new Load("SET", 32, 3_000_000), 1.5);
            compare(report, redis, ramjet, new Load("GET", 32, 3_000_000), 2.0);
            compare(report, redis, ramjet, new Load("GET", 1, 300_000), 0.75);
        }
    }

    static void withFsync(Report report) throws IOException {
        report.note("durability=sync against Redis with appendfsync always");
        try (Server redis = Server.redis("--appendonly", "yes", "--appendfsync", "always");
                Server ramjet = Server.ramjet(Server.ON_SERVER_CORE, "durability=sync")) {
            compare(report, redis, ramjet, new Load("SET", 32, 2_000_000), 1.5);
        }
    }

    private static void compare(Report report, Server redis, Server ramjet, Load load, double target)
            throws IOException {
        List<Double> theirs = new ArrayList<>();
        List<Double> ours = new ArrayList<>();
        List<Double> ratios = new ArrayList<>();
        load.requestsPerSecond(redis);
        load.requestsPerSecond(ramjet);
        for (int round = 0; round < ROUNDS; round++) {
            theirs.add(load.requestsPerSecond(redis));
            ours.add(load.requestsPerSecond(ramjet));
            ratios.add(ours.getLast() / theirs.getLast());
        }
        String figure = String.format(
                Locale.ROOT,
                "%s -P %d, Redis %,.0f/s, Ramjet %,.0f/s, ratios from %.2f to %.2f, median",
                load.command(),
                load.pipeline(),
                Report.median(theirs),
                Report.median(ours),
                Collections.min(ratios),
                Collections.max(ratios));
        report.atLeast(figure, Report.median(ratios), target);
    }

    private record Load(String command, int pipeline, int requests) {
        double requestsPerSecond(Server server) throws IOException {
            String options = "--csv -r 1000000 -d 100 -c 50 -t " + command + " -P " + pipeline + " -n " + requests;
            String csv = server.run("redis-benchmark", options.split(" ", -1));
            double rate = Double.parseDouble(csv.lines().toList().getLast().split("\"", -1)[3]);
            awaitRewrite(server);
            return rate;
        }

        // A rewrite that one server left running would take the core from the other's turn.
        private static void awaitRewrite(Server server) throws IOException {
            while (server.run("redis-cli", "INFO", "persistence").contains("aof_rewrite_in_progress:1")) {
                LockSupport.parkNanos(100_000_000);
            }
        }
    }
}
