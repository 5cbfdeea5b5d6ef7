package io.ramjet.datagram;

import java.util.Locale;
import java.util.Map;
import java.util.concurrent.atomic.AtomicLongArray;

/** The statistics of one loop. Only that loop counts, and any thread may read. */
@SuppressWarnings("EnumOrdinal") // It indexes an array that never leaves this class.
final class Counters {
    private final AtomicLongArray values = new AtomicLongArray(Count.values().length);

    /** In lower case, these are the names that users see. */
    enum Count {
        PACKETS_SENT,
        PACKETS_RECEIVED,
        PACKETS_RESENT,
        PROBES_SENT,
        GRANTS_GIVEN,
        DROPPED_SHORT,
        DROPPED_OVERSIZED,
        DROPPED_GARBAGE,
        DROPPED_OTHER_VERSION,
        DROPPED_REPEATED,
        DROPPED_STALE,
        DROPPED_OUT_OF_BOUNDS,
        HANDSHAKES_REFUSED,
        HANDSHAKES_ABANDONED,
        CONNECTIONS_RESET,
        CONNECTIONS_TIMED_OUT,
        CONNECTIONS_FAILED,
        BUFFERS_IN_USE
    }

    void add(Count count) {
        add(count, 1);
    }

    void add(Count count, long amount) {
        values.setOpaque(count.ordinal(), values.getPlain(count.ordinal()) + amount);
    }

    void addTo(Map<String, Long> sums) {
        for (Count count : Count.values()) {
            sums.merge(count.name().toLowerCase(Locale.ROOT), values.get(count.ordinal()), Long::sum);
        }
    }
}
