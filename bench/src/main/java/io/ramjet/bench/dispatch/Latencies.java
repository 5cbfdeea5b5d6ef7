package io.ramjet.bench.dispatch;

import java.util.Arrays;
import java.util.stream.IntStream;

/** What a run measured, in microseconds. The first two are of all requests, small and large. */
public record Latencies(double median, double p99, double largeP99) {
    static Latencies of(long[] latenciesNs, boolean[] large) {
        long[] all = Arrays.stream(latenciesNs).sorted().toArray();
        long[] ofLarge = IntStream.range(0, large.length)
                .filter(i -> large[i])
                .mapToLong(i -> latenciesNs[i])
                .sorted()
                .toArray();
        return new Latencies(percentile(all, 50), percentile(all, 99), percentile(ofLarge, 99));
    }

    private static double percentile(long[] sortedNs, int percent) {
        return sortedNs[(int) Math.ceilDiv((long) sortedNs.length * percent, 100) - 1] / 1000.0;
    }
}
