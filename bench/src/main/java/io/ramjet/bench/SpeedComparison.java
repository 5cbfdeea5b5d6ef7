package io.ramjet.bench;

import java.io.IOException;
import java.util.concurrent.locks.LockSupport;

/** GET and SET under redis-benchmark. */
final class SpeedComparison {

    private SpeedComparison() {}

    static void withoutPersistence(Report report) throws IOException {
        report.note("durability=none against Redis without persistence");
        try (Server redis = Server.redis(Server.ON_SERVER_CORE);
                Server ramjet = Server.ramjet(Server.ON_SERVER_CORE, "durability=none")) {
            compare(report, redis, ramjet, new Load("SET", 32, 3_000_000), 1.5);
            compare(report, redis, ramjet, new Load("GET", 32, 3_000_000), 2.0);
            compare(report, redis, ramjet, new Load("GET", 1, 300_000), 0.75);
        }
    }

    static void withFsync(Report report) throws IOException {
        report.note("durability=sync against Redis with appendfsync always");
        try (Server redis = Server.redis(Server.ON_SERVER_CORE, "--appendonly", "yes", "--appendfsync", "always");
                Server ramjet = Server.ramjet(Server.ON_SERVER_CORE, "durability=sync")) {
            compare(report, redis, ramjet, new Load("SET", 32, 2_000_000), 1.5);
        }
    }

    private static void compare(Report report, Server redis, Server ramjet, Load load, double target)
            throws IOException {
        report.compare(
                load.command() + " -P " + load.pipeline(),
                () -> load.requestsPerSecond(redis),
                () -> load.requestsPerSecond(ramjet),
                target);
    }

    /** A run of redis-benchmark. */
    record Load(String command, int pipeline, int requests) {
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
