package io.ramjet.bench;

import java.io.IOException;
import java.util.Locale;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;

/**
 * Overwrites of changing sizes, while keys and values alone take 90% of {@code memory}. The spread of sizes changes
 * as it goes, which is what fragments an allocator.
 */
final class Churn {
    private static final long MEMORY_BYTES = 512L << 20;
    private static final long LIVE_BYTES = MEMORY_BYTES * 9 / 10;
    private static final int MEAN_VALUE_BYTES = 2000;
    private static final int KEYS = (int) (LIVE_BYTES / (MEAN_VALUE_BYTES + SetWriter.KEY_BYTES));
    private static final int SECONDS = Integer.getInteger("churn.seconds", 60);

    private final SplittableRandom random = new SplittableRandom(1);
    private final int[] sizes = new int[KEYS];
    private long liveBytes = (long) KEYS * SetWriter.KEY_BYTES;
    private long writtenBytes;
    private long largestJournalBytes;
    private long largestResidentBytes;

    private Churn() {}

    static void run(Report report) throws IOException {
        report.note("Overwrites of changing sizes for " + SECONDS + " s, with keys and values at 90% of memory=512m");
        try (Server ramjet = Server.ramjet(Server.ON_SERVER_CORE, "memory=" + MEMORY_BYTES)) {
            Churn churn = new Churn();
            Process pipe = ramjet.tool("redis-cli", "--pipe").start();
            CompletableFuture<String> lastLine = CompletableFuture.supplyAsync(
                    () -> pipe.inputReader().lines().reduce("", (_, next) -> next));
            try (SetWriter sets = new SetWriter(pipe.getOutputStream())) {
                churn.overwrite(sets, ramjet);
            }
            report.note(String.format(
                    Locale.ROOT,
                    "  wrote %.0f times the memory; at the end %.1f%% live; at most %d MiB resident",
                    (double) churn.writtenBytes / MEMORY_BYTES,
                    100.0 * churn.liveBytes / MEMORY_BYTES,
                    churn.largestResidentBytes >> 20));
            report.atMost(
                    "writes refused", Double.parseDouble(lastLine.join().replaceFirst("errors: (\\d+),.*", "$1")), 0);
            report.atMost("largest journal over live data", (double) churn.largestJournalBytes / LIVE_BYTES, 4.5);
        }
    }

    private void overwrite(SetWriter sets, Server ramjet) throws IOException {
        for (int key = 0; key < KEYS; key++) {
            set(sets, key, MEAN_VALUE_BYTES);
        }
        long endNs = System.nanoTime() + TimeUnit.SECONDS.toNanos(SECONDS);
        for (int step = 0; System.nanoTime() - endNs < 0; step++) {
            for (int i = 0; i < 1000; i++) {
                int key = random.nextInt(KEYS);
                int wanted = nextSize(step * 1000L / KEYS);
                set(sets, key, (int) Math.min(wanted, sizes[key] + LIVE_BYTES - liveBytes));
            }
            largestJournalBytes = Math.max(largestJournalBytes, ramjet.journalBytes());
            largestResidentBytes = Math.max(largestResidentBytes, ramjet.residentBytes());
        }
    }

    // Each mean is a little above the mean that fits, which presses the live data against its limit.
    private int nextSize(long phase) {
        return switch ((int) (phase % 3)) {
            case 0 -> random.nextInt(4400);
            case 1 -> random.nextInt(10) == 0 ? random.nextInt(15_000, 28_000) : random.nextInt(200);
            default -> random.nextInt(2100, 2300);
        };
    }

    private void set(SetWriter sets, int key, int size) throws IOException {
        sets.write(key, size);
        liveBytes += size - sizes[key];
        sizes[key] = size;
        writtenBytes += size;
    }
}
