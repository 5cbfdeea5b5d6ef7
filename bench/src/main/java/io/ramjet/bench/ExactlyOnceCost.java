package io.ramjet.bench;

import io.ramjet.api.ClientOptions;
import io.ramjet.api.Ramjet;
import io.ramjet.api.Table;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;

/** The median latency of one write at a time, with and without exactly-once. The two clients take turns. */
final class ExactlyOnceCost {
    private static final int WRITES = 30_000;

    private ExactlyOnceCost() {}

    static void run(Report report) throws IOException {
        report.note("Exactly-once on three nodes with durability=buffered");
        try (Trio trio = new Trio("durability=buffered");
                Ramjet with = trio.connect(ClientOptions.defaults());
                Ramjet without = trio.connect(ClientOptions.defaults().withExactlyOnce(false))) {
            List<Double> once = new ArrayList<>();
            List<Double> plain = new ArrayList<>();
            for (int i = -WRITES; i < WRITES; i++) {
                double first = writeUs(with, i);
                double second = writeUs(without, i);
                if (i >= 0) {
                    once.add(first);
                    plain.add(second);
                }
            }
            String figure = String.format(
                    Locale.ROOT,
                    "median %.1f us with, %.1f us without, ratio",
                    Report.median(once),
                    Report.median(plain));
            report.atMost(figure, Report.median(once) / Report.median(plain), 1.05);
        }
    }

    private static double writeUs(Ramjet client, int number) {
        Table table = client.defaultTable();
        byte[] key = SetWriter.key(Math.abs(number));
        long startNs = System.nanoTime();
        table.write(key, new byte[100]);
        return (System.nanoTime() - startNs) / 1e3;
    }
}
