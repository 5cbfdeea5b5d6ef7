package io.ramjet.bench;

import com.google.gson.JsonArray;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;

/** Saturates three nodes, directly and by forwarding, and counts the recoveries of nodes that never died. */
final class Calm {
    private static final int SECONDS = Integer.getInteger("calm.seconds", 600);

    private Calm() {}

    static void run(Report report) throws IOException {
        report.note("Saturating SETs at each of three nodes for " + SECONDS + " s, at default settings");
        try (Trio trio = new Trio();
                ExecutorService threads = Executors.newCachedThreadPool()) {
            List<CompletableFuture<Double>> loads = trio.nodes().stream()
                    .map(node -> CompletableFuture.supplyAsync(() -> load(node), threads))
                    .toList();
            double rate = loads.stream().mapToDouble(CompletableFuture::join).sum();
            report.note(String.format(Locale.ROOT, "  %,.0f SETs a second, and no error", rate));
            // A leader remembers only its own recoveries, but each leaves the table on other nodes than the first.
            JsonArray tablets = trio.status(0)
                    .getAsJsonArray("tables")
                    .get(0)
                    .getAsJsonObject()
                    .getAsJsonArray("tablets");
            long restarts = trio.status(0).getAsJsonArray("nodes").asList().stream()
                    .mapToLong(node -> node.getAsJsonObject().get("incarnation").getAsLong() - 1)
                    .sum();
            report.atMost("false recoveries", (double) Math.max(restarts, tablets.size() - 1), 0);
        }
    }

    private static double load(Server node) {
        try {
            return new PipelinedLoad(false).setsPerSecond(node, SECONDS);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
