package io.ramjet.itests.store;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.Random;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.UnaryOperator;

/**
 * What one writer may find after a crash. It alone writes its keys, so each holds what was last acknowledged, but for
 * the one step that was in flight, which is applied whole or not at all.
 */
public final class Ledger {
    private static final int KEYS = 60;

    private final String prefix;
    private final Random random;
    private final Map<String, String> acknowledged = new HashMap<>();
    private final AtomicLong steps = new AtomicLong();
    private final int maxValueBytes;
    private Map<String, String> inFlight = Map.of();

    public Ledger(String prefix, long seed, int maxValueBytes) {
        this.prefix = prefix;
        this.random = new Random(seed);
        this.maxValueBytes = maxValueBytes;
    }

    /** Picks the next atomic step: one to three writes, or removals, which are null values. */
    public Map<String, String> next() {
        inFlight = new HashMap<>();
        boolean removes = random.nextInt(4) == 0;
        for (int count = random.nextInt(4) == 0 ? 3 : 1; count > 0; count--) {
            int padding = random.nextInt(random.nextInt(40) == 0 ? maxValueBytes : maxValueBytes / 64);
            inFlight.put(prefix + random.nextInt(KEYS), removes ? null : random.nextLong() + "x".repeat(padding));
        }
        return inFlight;
    }

    public void acknowledge() {
        inFlight.forEach((key, value) -> acknowledged.compute(key, (_, _) -> value));
        inFlight = Map.of();
        steps.incrementAndGet();
    }

    /** The steps acknowledged so far. Any thread may ask. */
    public long steps() {
        return steps.get();
    }

    /** Fails unless the store holds what it must, and goes on from what it holds. */
    public void verify(UnaryOperator<String> store) {
        if (inFlight.entrySet().stream()
                .allMatch(step -> Objects.equals(store.apply(step.getKey()), step.getValue()))) {
            acknowledge();
        }
        inFlight = Map.of();
        for (int i = 0; i < KEYS; i++) {
            assertThat(store.apply(prefix + i)).as("key %s%d", prefix, i).isEqualTo(acknowledged.get(prefix + i));
        }
    }
}
