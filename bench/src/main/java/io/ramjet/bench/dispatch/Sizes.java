package io.ramjet.bench.dispatch;

import java.util.random.RandomGenerator;

/** The sizes of values in the Minos paper. Within each of its three ranges, all are equally likely. */
final class Sizes {
    static final double LARGE_SHARE = 0.0075;
    static final int MAX_SMALL_BYTES = 1400;
    static final int MAX_LARGE_BYTES = 500_000;

    private Sizes() {}

    static int small(RandomGenerator random) {
        return random.nextDouble() < 0.4 ? random.nextInt(1, 14) : random.nextInt(14, MAX_SMALL_BYTES + 1);
    }

    static int large(RandomGenerator random) {
        return random.nextInt(1500, MAX_LARGE_BYTES + 1);
    }
}
