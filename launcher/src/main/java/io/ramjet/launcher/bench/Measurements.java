package io.ramjet.launcher.bench;

import java.time.Duration;
import java.util.EnumMap;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CompletionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.atomic.LongAdder;
import org.HdrHistogram.Histogram;
import org.HdrHistogram.Recorder;
import org.jspecify.annotations.Nullable;

/** What became of a run's operations. Any thread may call it. */
final class Measurements {
    private static final int SIGNIFICANT_DIGITS = 3;
    private static final long MAX_LATENCY_NS = TimeUnit.DAYS.toNanos(30);

    private final long firstNs;
    private final long startNs;
    private final long endNs;
    private final Map<Workload.Kind, Recorder> latencies = new EnumMap<>(Workload.Kind.class);
    private final LongAdder errors = new LongAdder();
    private final LongAdder unstarted = new LongAdder();
    private final AtomicReference<@Nullable String> firstError = new AtomicReference<>();
    private final AtomicLong lastEndNs;

    /** Begins a run. Of the operations that start during the warm-up, only the errors count. */
    Measurements(Duration warmup, Duration duration) {
        for (Workload.Kind kind : Workload.Kind.values()) {
            latencies.put(kind, new Recorder(MAX_LATENCY_NS, SIGNIFICANT_DIGITS));
        }
        firstNs = System.nanoTime();
        startNs = firstNs + warmup.toNanos();
        endNs = startNs + duration.toNanos();
        lastEndNs = new AtomicLong(endNs);
    }

    long firstNs() {
        return firstNs;
    }

    long endNs() {
        return endNs;
    }

    /** Notes an operation that has ended, and returns the time. */
    long record(Workload.Kind kind, long startedNs, @Nullable Throwable error) {
        long nowNs = System.nanoTime();
        if (error != null) {
            errors.increment();
            firstError.compareAndSet(null, cause(error).getMessage());
        } else if (startedNs - startNs >= 0) {
            Objects.requireNonNull(latencies.get(kind)).recordValue(Math.min(nowNs - startedNs, MAX_LATENCY_NS));
            if (nowNs - endNs > 0) {
                lastEndNs.accumulateAndGet(nowNs, Math::max);
            }
        }
        return nowNs;
    }

    void addUnstarted(long operations) {
        unstarted.add(operations);
    }

    /** The figures, once every operation has ended. */
    Result result() {
        Map<Workload.Kind, Histogram> histograms = new EnumMap<>(Workload.Kind.class);
        latencies.forEach((kind, recorder) -> histograms.put(kind, recorder.getIntervalHistogram()));
        histograms.values().removeIf(histogram -> histogram.getTotalCount() == 0);
        return new Result(
                histograms, (lastEndNs.get() - startNs) / 1e9, errors.sum(), firstError.get(), unstarted.sum());
    }

    private static Throwable cause(Throwable error) {
        return error instanceof CompletionException ? Objects.requireNonNullElse(error.getCause(), error) : error;
    }
}
