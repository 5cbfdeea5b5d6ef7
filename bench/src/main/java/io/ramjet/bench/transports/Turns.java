package io.ramjet.bench.transports;

import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.HdrHistogram.Histogram;

/** Lets the cases take turns, so that a noisy moment costs all alike, and prints each one's {@link Latency}. */
final class Turns {
    static final int VALUE_BYTES = 100;

    private static final long TURN_NS = TimeUnit.MILLISECONDS.toNanos(Long.getLong("transports.turn.ms", 1000));
    private static final long PAUSE_NS = TimeUnit.MICROSECONDS.toNanos(Long.getLong("transports.pause.us", 0));
    private static final long WARM_TURN_NS = TimeUnit.MILLISECONDS.toNanos(100);
    // Past the calls after which a node's optimizing compiler takes a method.
    private static final int WARM_REQUESTS = 60_000;
    private static final int UNCOUNTED_ROUNDS = 3;
    private static final int ROUNDS = 10;

    /** Makes one request at a time, at least one, until a deadline, and records how long each took. */
    interface Case {
        void run(long untilNs, Histogram nanoseconds);
    }

    private Turns() {}

    static void take(Map<String, ? extends Case> cases) {
        Map<Case, Histogram> results = new LinkedHashMap<>();
        cases.values().forEach(each -> results.put(each, new Histogram(TimeUnit.MINUTES.toNanos(1), 3)));
        while (results.values().stream().anyMatch(Turns::isCold)) {
            results.forEach((each, all) -> each.run(System.nanoTime() + (isCold(all) ? WARM_TURN_NS : 0), all));
        }
        for (int round = -UNCOUNTED_ROUNDS; round < ROUNDS; round++) {
            if (round == 0) {
                results.values().forEach(Histogram::reset);
            }
            results.forEach(Turns::takeOne);
        }
        cases.forEach((name, each) -> System.out.println(
                Latency.of(name, Objects.requireNonNull(results.get(each))).toLine()));
    }

    private static boolean isCold(Histogram all) {
        return all.getTotalCount() < WARM_REQUESTS;
    }

    private static void takeOne(Case each, Histogram all) {
        long untilNs = System.nanoTime() + TURN_NS;
        while (System.nanoTime() - untilNs < 0) {
            each.run(PAUSE_NS == 0 ? untilNs : System.nanoTime(), all);
            LockSupport.parkNanos(PAUSE_NS);
        }
    }
}
