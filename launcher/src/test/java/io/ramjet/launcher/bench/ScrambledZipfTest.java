package io.ramjet.launcher.bench;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.SplittableRandom;
import java.util.random.RandomGenerator;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ScrambledZipfTest {
    private static final int DRAWS = 1_000_000;

    @ParameterizedTest
    @ValueSource(ints = {2, 10, 1000})
    void ranksAreDrawnByZipfsLaw(int records) {
        ScrambledZipf zipf = new ScrambledZipf(records);
        RandomGenerator random = new SplittableRandom(records);
        long[] counts = new long[records];
        for (int i = 0; i < DRAWS; i++) {
            counts[(int) zipf.next(random)]++;
        }

        double total = IntStream.rangeClosed(1, records)
                .mapToDouble(rank -> Math.pow(rank, -0.99))
                .sum();
        double chiSquared = 0;
        for (int rank = 1; rank <= records; rank++) {
            double expected = DRAWS * Math.pow(rank, -0.99) / total;
            chiSquared += Math.pow(counts[(int) zipf.record(rank)] - expected, 2) / expected;
        }
        // Five standard deviations above the mean. With 1000 records, an exponent of 1 lies further out.
        assertThat(chiSquared).isLessThan(records - 1 + 5 * Math.sqrt(2.0 * (records - 1)));
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 2, 6, 1024, 30_030, 100_000})
    void everyRecordHasExactlyOneRank(int records) {
        ScrambledZipf zipf = new ScrambledZipf(records);

        assertThat(LongStream.rangeClosed(1, records).map(zipf::record).sorted().toArray())
                .isEqualTo(LongStream.range(0, records).toArray());
    }

    @Test
    void theHottestRecordsAreSpreadOverTheWholeRange() {
        ScrambledZipf zipf = new ScrambledZipf(Integer.MAX_VALUE);

        assertThat(LongStream.rangeClosed(1, 20)
                        .map(rank -> zipf.record(rank) * 10 / Integer.MAX_VALUE)
                        .distinct())
                .hasSize(10);
    }
}
