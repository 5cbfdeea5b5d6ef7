package io.ramjet.dispatch.sizeaware;

import java.util.Arrays;
import java.util.List;
import java.util.function.ToLongBiFunction;

/** Sums the workers' histograms, smooths them over the periods, and makes the plan. Any thread may call it. */
final class Controller {
    private static final double LAST_PERIOD_WEIGHT = 0.9;

    private final List<SizeHistogram> histograms;
    private final int percentile;
    private final Series requests = new Series(SizeHistogram::requests);
    private final Series costs = new Series(SizeHistogram::cost);
    private volatile Plan plan;

    Controller(List<SizeHistogram> histograms, int percentile) {
        this.histograms = histograms;
        this.percentile = percentile;
        plan = Plan.first(histograms.size());
    }

    Plan plan() {
        return plan;
    }

    /** Ends a period. One without requests changes nothing. */
    synchronized void endPeriod() {
        long[] newRequests = requests.takeNew();
        if (Arrays.stream(newRequests).anyMatch(count -> count > 0)) {
            plan = Plan.of(histograms.size(), percentile, requests.blend(newRequests), costs.blend(costs.takeNew()));
        }
    }

    /** One of the histograms' two figures. */
    private final class Series {
        private final ToLongBiFunction<SizeHistogram, Integer> figure;
        private final long[] taken = new long[SizeHistogram.CLASSES];
        private final double[] smoothed = new double[SizeHistogram.CLASSES];

        Series(ToLongBiFunction<SizeHistogram, Integer> figure) {
            this.figure = figure;
        }

        long[] takeNew() {
            long[] added = new long[taken.length];
            for (int sizeClass = 0; sizeClass < taken.length; sizeClass++) {
                long sum = 0;
                for (SizeHistogram histogram : histograms) {
                    sum += figure.applyAsLong(histogram, sizeClass);
                }
                added[sizeClass] = sum - taken[sizeClass];
                taken[sizeClass] = sum;
            }
            return added;
        }

        double[] blend(long[] added) {
            Arrays.setAll(smoothed, i -> (1 - LAST_PERIOD_WEIGHT) * smoothed[i] + LAST_PERIOD_WEIGHT * added[i]);
            return smoothed;
        }
    }
}
