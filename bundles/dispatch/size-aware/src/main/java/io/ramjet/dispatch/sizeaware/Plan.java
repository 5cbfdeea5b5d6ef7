package io.ramjet.dispatch.sizeaware;

import java.util.Arrays;

/**
 * Which sizes are large, and which workers take them. It never changes. The small workers come first. If all are
 * small, the last is the standby, which takes what large requests there are.
 */
final class Plan {
    // Until anything has been measured, a request is large from 4 KiB on.
    private static final int FIRST_SMALL_CLASSES = 13;

    private final int workers;
    private final int smallWorkers;
    private final int smallClasses;
    // For each large class, the share of all large requests' cost that lies in the classes below it.
    private final double[] costBelow = new double[SizeHistogram.CLASSES + 1];

    private Plan(int workers, int smallClasses, double[] costs) {
        this.workers = workers;
        this.smallClasses = smallClasses;
        double smallCost = Arrays.stream(costs, 0, smallClasses).sum();
        double largeCost = Arrays.stream(costs, smallClasses, costs.length).sum();
        if (largeCost == 0) {
            smallWorkers = workers;
            return;
        }
        smallWorkers = Math.clamp((long) Math.ceil(workers * smallCost / (smallCost + largeCost)), 1, workers);
        for (int sizeClass = smallClasses; sizeClass < costs.length; sizeClass++) {
            costBelow[sizeClass + 1] = costBelow[sizeClass] + costs[sizeClass] / largeCost;
        }
    }

    static Plan first(int workers) {
        return new Plan(workers, FIRST_SMALL_CLASSES, new double[SizeHistogram.CLASSES]);
    }

    /** The threshold counts requests, and the split of the workers weighs their cost. */
    static Plan of(int workers, int percentile, double[] requests, double[] costs) {
        double wanted = Arrays.stream(requests).sum() * percentile / 100;
        int smallClasses = 0;
        // The percentile's own class is small, or requests of a single size would all be large.
        for (double seen = 0; seen < wanted && smallClasses < requests.length; smallClasses++) {
            seen += requests[smallClasses];
        }
        return new Plan(workers, smallClasses, costs);
    }

    int smallWorkers() {
        return smallWorkers;
    }

    int largeWorkers() {
        return workers - smallWorkers;
    }

    /** The least size that is large. */
    long thresholdBytes() {
        return 1L << (smallClasses - 1);
    }

    boolean isLarge(long sizeBytes) {
        return SizeHistogram.classOf(sizeBytes) >= smallClasses;
    }

    /**
     * The worker of a large request. Each has a range of sizes, and the ranges cost the same.
     *
     * @param lot from 0 up to 1, by which a class that spans several ranges is shared out
     */
    int workerFor(long sizeBytes, double lot) {
        if (largeWorkers() == 0) {
            return workers - 1;
        }
        int sizeClass = SizeHistogram.classOf(sizeBytes);
        double place = costBelow[sizeClass] + lot * (costBelow[sizeClass + 1] - costBelow[sizeClass]);
        return smallWorkers + Math.min((int) (place * largeWorkers()), largeWorkers() - 1);
    }
}
