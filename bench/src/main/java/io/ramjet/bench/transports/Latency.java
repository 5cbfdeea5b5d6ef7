package io.ramjet.bench.transports;

import org.HdrHistogram.Histogram;

/** What a client found for one case, as the line in which it reports that. */
public record Latency(String name, long medianNs, long p999Ns, long samples) {
    private static final String PREFIX = "latency ";

    public static boolean isLine(String line) {
        return line.startsWith(PREFIX);
    }

    public static Latency parse(String line) {
        String[] words = line.split(" ", -1);
        return new Latency(words[1], Long.parseLong(words[2]), Long.parseLong(words[3]), Long.parseLong(words[4]));
    }

    static Latency of(String name, Histogram all) {
        return new Latency(name, all.getValueAtPercentile(50), all.getValueAtPercentile(99.9), all.getTotalCount());
    }

    String toLine() {
        return PREFIX + name + " " + medianNs + " " + p999Ns + " " + samples;
    }
}
