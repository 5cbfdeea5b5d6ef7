package io.ramjet.transport.infiniband;

import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.atomic.LongAdder;
import java.util.stream.Stream;

/** One transport's statistics. Any thread may count. */
final class Counters {
    private final LongAdder[] values =
            Stream.generate(LongAdder::new).limit(Counter.values().length).toArray(LongAdder[]::new);

    /** Each is reported under its name in lower case. */
    enum Counter {
        BUFFERS_IN_USE,
        REGISTERED_BYTES,
        RELIABLE_CONNECTIONS,
        BROKEN_CONNECTIONS,
        INLINE_SENDS,
        EAGER_SENDS,
        RDMA_READS,
        REGION_READS,
        DATAGRAM_SENDS,
        DROPPED_MESSAGES,
        DROPPED_REQUESTS,
        DROPPED_DATAGRAMS
    }

    void count(Counter counter) {
        add(counter, 1);
    }

    void add(Counter counter, long amount) {
        values[counter.ordinal()].add(amount);
    }

    Map<String, Long> snapshot() {
        Map<String, Long> all = new TreeMap<>();
        for (Counter counter : Counter.values()) {
            all.put(counter.name().toLowerCase(Locale.ROOT), values[counter.ordinal()].sum());
        }
        return all;
    }
}
