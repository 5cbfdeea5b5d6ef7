package io.ramjet.bench;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;

/** The time from launching {@code bin/ramjet serve} on an empty folder to its ready line. */
final class Startup {
    private static final int ROUNDS = 5;

    private Startup() {}

    static void run(Report report) throws IOException {
        report.note("Start on an empty data folder, on all cores");
        List<Double> seconds = new ArrayList<>();
        for (int round = 0; round < ROUNDS; round++) {
            long startNs = System.nanoTime();
            try (Server _ = Server.ramjet(List.of())) {
                seconds.add((System.nanoTime() - startNs) / 1e9);
            }
        }
        report.atMost("seconds until ready, median", Report.median(seconds), 3);
    }
}
