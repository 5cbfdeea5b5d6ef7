package io.ramjet.bench;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.stream.IntStream;

/**
 * The time from launching a server on ten million stored keys until it answers a GET: {@code engine=metradb} without a
 * journal, beside Redis with a freshly rewritten append-only file. {@code -Dramjet.restart.keys} sets a smaller trial.
 */
final class RestartComparison {
    private static final int KEYS = Integer.getInteger("ramjet.restart.keys", MemoryComparison.KEYS);
    private static final int VALUE_BYTES = 100;
    private static final int LOADERS = 8;
    private static final int KEYS_PER_PIPE = 100_000;
    private static final int ROUNDS = 3;
    private static final int SAMPLES = 1_000;
    private static final String VALUE = "v".repeat(VALUE_BYTES);

    private RestartComparison() {}

    static void run(Report report) throws IOException {
        report.note(String.format(
                Locale.ROOT, "Restart with %,d 16-byte keys and 100-byte values, on all cores, until a GET", KEYS));
        report.note(
                "  Ramjet's region is a file under msync, not persistent memory, and the page cache is warm for both");
        try (Restartable redis = Restartable.redis();
                Restartable ramjet = Restartable.ramjet("engine=metradb", "durability=none", "memory=4g")) {
            redis.start();
            load(report, "Redis, without persistence", redis);
            rewriteAppendOnlyFile(redis);
            redis.stop(false);
            ramjet.start();
            load(report, "Ramjet, each reply after its commit", ramjet);
            ramjet.stop(true);
            report.note(String.format(
                    Locale.ROOT, "  Ramjet after kill -9 at the end of the load: %.2f s", restart(ramjet)));

            List<Double> theirs = new ArrayList<>();
            List<Double> ours = new ArrayList<>();
            for (int round = 0; round < ROUNDS; round++) {
                theirs.add(restart(redis, "--appendonly", "yes"));
                ours.add(restart(ramjet));
            }
            String figure = String.format(
                    Locale.ROOT,
                    "after a clean stop, medians Redis %.2f s, Ramjet %.2f s, Redis over Ramjet",
                    Report.median(theirs),
                    Report.median(ours));
            report.atLeast(figure, Report.median(theirs) / Report.median(ours), 5);
        }
    }

    /** Returns the seconds until the first answer, and then checks that the data is there. */
    private static double restart(Restartable server, String... arguments) throws IOException {
        long startNs = System.nanoTime();
        server.launch(arguments);
        server.await(VALUE::equals, "GET", key(KEYS - 1));
        double seconds = (System.nanoTime() - startNs) / 1e9;
        boolean whole = server.call("DBSIZE").equals(":" + KEYS);
        SplittableRandom random = new SplittableRandom(1);
        for (int i = 0; i < SAMPLES; i++) {
            whole &= server.call("GET", key(random.nextInt(KEYS))).equals(VALUE);
        }
        if (!whole) {
            throw new IOException("a server did not keep every key");
        }
        server.stop(false);
        return seconds;
    }

    private static void rewriteAppendOnlyFile(Restartable redis) throws IOException {
        redis.call("CONFIG", "SET", "appendonly", "yes");
        List<String> done = List.of(
                "aof_enabled:1",
                "aof_rewrite_in_progress:0",
                "aof_rewrite_scheduled:0",
                "aof_last_bgrewrite_status:ok");
        redis.await(info -> done.stream().allMatch(info::contains), "INFO", "persistence");
    }

    private static void load(Report report, String name, Restartable server) {
        long startNs = System.nanoTime();
        try (ExecutorService threads = Executors.newFixedThreadPool(LOADERS)) {
            IntStream.iterate(0, first -> first < KEYS, first -> first + KEYS_PER_PIPE)
                    .mapToObj(first -> CompletableFuture.runAsync(() -> pipe(server, first), threads))
                    .toList()
                    .forEach(CompletableFuture::join);
        }
        double seconds = (System.nanoTime() - startNs) / 1e9;
        report.note(String.format(Locale.ROOT, "  %s: loaded in %.1f s, %,.0f SETs/s", name, seconds, KEYS / seconds));
    }

    private static void pipe(Restartable server, int first) {
        try {
            Process pipe = new ProcessBuilder("redis-cli", "-h", "127.0.0.1", "-p", server.port(), "--pipe")
                    .redirectError(ProcessBuilder.Redirect.INHERIT)
                    .start();
            try (SetWriter sets = new SetWriter(pipe.getOutputStream())) {
                for (int key = first; key < Math.min(KEYS, first + KEYS_PER_PIPE); key++) {
                    sets.write(key, VALUE_BYTES);
                }
            }
            String outcome = Server.outputOf(pipe);
            if (!outcome.contains("errors: 0,")) {
                throw new IOException("a server did not take every key: " + outcome);
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private static String key(int number) {
        return new String(SetWriter.key(number), StandardCharsets.US_ASCII);
    }
}
