package io.ramjet.frontend;

import java.util.LinkedHashMap;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.LongAdder;

/** Counts connections, and why the node closed them. Any thread may call it. */
final class Counters {
    final LongAdder tooSlow = new LongAdder();
    final LongAdder notReading = new LongAdder();
    final LongAdder overLimit = new LongAdder();
    final LongAdder failed = new LongAdder();

    private final AtomicInteger open = new AtomicInteger();
    private final LongAdder accepted = new LongAdder();
    private final LongAdder refused = new LongAdder();

    boolean tryOpen(int limit) {
        boolean admitted = open.getAndUpdate(count -> count < limit ? count + 1 : count) < limit;
        (admitted ? accepted : refused).increment();
        return admitted;
    }

    void closed() {
        open.decrementAndGet();
    }

    Map<String, Long> figures() {
        Map<String, Long> figures = new LinkedHashMap<>();
        figures.put("connections_open", (long) open.get());
        figures.put("connections_accepted", accepted.sum());
        figures.put("connections_refused", refused.sum());
        figures.put("connections_closed_too_slow", tooSlow.sum());
        figures.put("connections_closed_not_reading", notReading.sum());
        figures.put("connections_closed_over_limit", overLimit.sum());
        figures.put("connections_closed_by_error", failed.sum());
        return figures;
    }
}
