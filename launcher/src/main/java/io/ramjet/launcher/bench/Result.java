package io.ramjet.launcher.bench;

import com.google.gson.JsonObject;
import java.util.Formatter;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.HdrHistogram.Histogram;
import org.jspecify.annotations.Nullable;

/**
 * A run's figures.
 *
 * @param latenciesNs of the operations that succeeded
 * @param seconds from the end of the warm-up to the end of the last operation
 * @param unstarted the operations of an open loop that were due, but for which time ran out
 */
record Result(
        Map<Workload.Kind, Histogram> latenciesNs,
        double seconds,
        long errors,
        @Nullable String firstError,
        long unstarted) {
    private static final List<String> PERCENTILES = List.of("50", "90", "99", "99.9", "99.99");

    long operations() {
        return latenciesNs.values().stream().mapToLong(Histogram::getTotalCount).sum();
    }

    String text() {
        Formatter text = new Formatter(Locale.ROOT);
        text.format(
                "%,d operations in %.2f s: %,.0f a second, %,d errors%n%n%-18s%12s",
                operations(), seconds, operations() / seconds, errors, "latency in us", "count");
        PERCENTILES.forEach(percentile -> text.format("%10s", "p" + percentile));
        text.format("%10s", "max");
        latenciesNs.forEach((kind, histogram) -> {
            text.format("%n%-18s%,12d", label(kind), histogram.getTotalCount());
            PERCENTILES.forEach(percentile -> text.format(" %,9.0f", micros(histogram, percentile)));
            text.format(" %,9.0f", micros(histogram, "100"));
        });
        return text.toString();
    }

    JsonObject json() {
        JsonObject json = new JsonObject();
        json.addProperty("operations", operations());
        json.addProperty("seconds", seconds);
        json.addProperty("operations_per_second", Math.round(operations() / seconds));
        json.addProperty("errors", errors);
        json.addProperty("unstarted", unstarted);
        JsonObject kinds = new JsonObject();
        latenciesNs.forEach((kind, histogram) -> {
            JsonObject figures = new JsonObject();
            figures.addProperty("count", histogram.getTotalCount());
            PERCENTILES.forEach(percentile -> figures.addProperty("p" + percentile, micros(histogram, percentile)));
            figures.addProperty("max", micros(histogram, "100"));
            kinds.add(label(kind), figures);
        });
        json.add("latency_us", kinds);
        return json;
    }

    private static double micros(Histogram histogram, String percentile) {
        return histogram.getValueAtPercentile(Double.parseDouble(percentile)) / 1e3;
    }

    private static String label(Workload.Kind kind) {
        return kind.name().toLowerCase(Locale.ROOT).replace('_', '-');
    }
}
