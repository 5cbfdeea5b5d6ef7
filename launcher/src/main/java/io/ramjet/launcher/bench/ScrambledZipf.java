package io.ramjet.launcher.bench;

import java.math.BigInteger;
import java.util.random.RandomGenerator;

/**
 * Draws the record of rank k with a probability in proportion to k^-0.99, exactly and with no set-up, by
 * rejection-inversion: a point is drawn under the curve x^-0.99, and is kept if it lies in the part of its rank's strip
 * that has the area k^-0.99. A permutation then spreads the ranks over the records.
 */
final class ScrambledZipf {
    static final double EXPONENT = 0.99;

    private static final double GOLDEN_SECTION = 0.6180339887498949;

    private final int records;
    private final double firstArea;
    private final double lastArea;
    private final long stride;

    ScrambledZipf(int records) {
        this.records = records;
        firstArea = area(1.5) - 1;
        lastArea = area(records + 0.5);
        long candidate = Math.round(records * GOLDEN_SECTION);
        while (!BigInteger.valueOf(candidate).gcd(BigInteger.valueOf(records)).equals(BigInteger.ONE)) {
            candidate++;
        }
        stride = candidate;
    }

    long next(RandomGenerator random) {
        while (true) {
            double area = random.nextDouble(firstArea, lastArea);
            double x = Math.pow(area * (1 - EXPONENT), 1 / (1 - EXPONENT));
            long rank = Math.clamp(Math.round(x), 1, records);
            // The part that is kept covers at least the strip's right half, so half the draws need no test.
            if (x >= rank || area >= area(rank + 0.5) - Math.pow((double) rank, -EXPONENT)) {
                return record(rank);
            }
        }
    }

    /** The record of a rank, from 1. No two ranks share one, since the stride is coprime to the count. */
    long record(long rank) {
        return rank * stride % records;
    }

    private static double area(double x) {
        return Math.pow(x, 1 - EXPONENT) / (1 - EXPONENT);
    }
}
