package io.ramjet.transport.shm;

import java.util.LinkedHashMap;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.atomic.AtomicLongArray;

/** A transport's statistics. Any thread may call it. */
final class Counters {
    enum Count {
        /** Files of rings that are mapped: one for each connection. */
        BUFFERS_IN_USE,
        REGIONS_EXPORTED,
        REGIONS_ATTACHED,
        DOORBELLS_RUNG,
        DROPPED_CORRUPT_RINGS,
        DROPPED_BAD_FILES,
        DROPPED_NO_MEMORY,
        DROPPED_GREETINGS,
        DROPPED_OTHER_USERS,
        DROPPED_OVER_LIMIT,
        ATTACHES_FAILED
    }

    private final AtomicLongArray values = new AtomicLongArray(Count.values().length);

    @SuppressWarnings("EnumOrdinal") // The array is private, and is made from the same list.
    long add(Count count, long amount) {
        return values.addAndGet(count.ordinal(), amount);
    }

    void increment(Count count) {
        add(count, 1);
    }

    Map<String, Long> snapshot() {
        Map<String, Long> all = new LinkedHashMap<>();
        for (Count count : Count.values()) {
            all.put(count.name().toLowerCase(Locale.ROOT), add(count, 0));
        }
        return all;
    }
}
