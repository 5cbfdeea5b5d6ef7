package io.ramjet.launcher.bench;

import static org.assertj.core.api.Assertions.assertThat;

import io.ramjet.api.AsyncTable;
import io.ramjet.api.ErrorCode;
import io.ramjet.api.RamjetException;
import io.ramjet.api.StoredRecord;
import java.lang.reflect.Proxy;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.random.RandomGenerator;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class DriverTest {
    private static final Operations OPERATIONS = new Operations(_ -> 0, 1, new SplittableRandom(1));

    @ParameterizedTest
    @CsvSource({"A, 0.5, UPDATE", "B, 0.05, UPDATE", "C, 0, UPDATE", "F, 0.5, READ_MODIFY_WRITE"})
    void eachMixHasItsShareOfWrites(Workload workload, double share, Workload.Kind kind) {
        RandomGenerator random = new SplittableRandom(1);

        List<Workload.Kind> kinds =
                Stream.generate(() -> workload.next(random)).limit(100_000).toList();

        assertThat(Set.copyOf(kinds)).isSubsetOf(Workload.Kind.READ, kind);
        assertThat(Collections.frequency(kinds, kind) / 1e5).isBetween(share * 0.95, share * 1.05);
    }

    @Test
    void anOpenLoopChargesAStallToEveryOperationThatItHeldUp() throws InterruptedException {
        Measurements measurements = new Measurements(Duration.ZERO, Duration.ofMillis(100));
        // Nothing is answered until 300 ms in, and only one operation at a time can have been started.
        CompletableFuture<Optional<StoredRecord>> stall = new CompletableFuture<Optional<StoredRecord>>()
                .completeOnTimeout(Optional.of(stub(StoredRecord.class, new byte[1])), 300, TimeUnit.MILLISECONDS);

        new Driver(Workload.C, OPERATIONS, measurements)
                .runOpenLoop(List.of(stub(AsyncTable.class, stall)), 1, 1000, new SplittableRandom(1));

        Result result = measurements.result();
        assertThat(result.operations()).isEqualTo(100);
        assertThat(result.latenciesNs().get(Workload.Kind.READ).getMinValue())
                .isGreaterThan(TimeUnit.MILLISECONDS.toNanos(199));
    }

    @Test
    void failedOperationsAreCountedAndHaveNoLatency() throws InterruptedException {
        Measurements measurements = new Measurements(Duration.ZERO, Duration.ofMillis(10));
        AsyncTable failing = stub(
                AsyncTable.class, CompletableFuture.failedFuture(new RamjetException(ErrorCode.UNAVAILABLE, "down")));

        new Driver(Workload.F, OPERATIONS, measurements)
                .runOpenLoop(List.of(failing), 4, 5000, new SplittableRandom(1));

        Result result = measurements.result();
        assertThat(result.errors()).isEqualTo(50);
        assertThat(result.firstError()).isEqualTo("down");
        assertThat(result.operations()).isZero();
    }

    private static <T> T stub(Class<T> type, Object answer) {
        return type.cast(Proxy.newProxyInstance(type.getClassLoader(), new Class<?>[] {type}, (_, _, _) -> answer));
    }
}
