package io.ramjet.launcher.bench;

import java.util.function.ToLongFunction;
import java.util.random.RandomGenerator;

/** How the record of an operation is chosen. */
enum Distribution {
    UNIFORM,
    ZIPF;

    /** Draws numbers from zero to below the count of records. */
    ToLongFunction<RandomGenerator> over(int records) {
        return this == ZIPF ? new ScrambledZipf(records)::next : random -> random.nextInt(records);
    }
}
