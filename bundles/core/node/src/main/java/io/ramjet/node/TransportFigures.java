package io.ramjet.node;

import java.util.Map;
import java.util.TreeMap;

/** What a node's further transports have counted, by their names. Any thread may ask. */
record TransportFigures(LiveTransports transports) {
    private static final String DROPPED = "dropped";

    /** Each transport's own counters, and its traffic with each kind of user. */
    Map<String, Map<String, Long>> all() {
        Map<String, Map<String, Long>> all = new TreeMap<>();
        for (String name : transports.running()) {
            transports
                    .boards()
                    .forEach((user, board) -> board.guest(name).ifPresent(guest -> {
                        Map<String, Long> figures = all.computeIfAbsent(name, _ -> new TreeMap<>());
                        guest.transport()
                                .statistics()
                                .forEach((counter, count) -> figures.merge(counter, count, Long::sum));
                        figures.put(
                                user + "_connections", (long) guest.traffic().connections());
                        figures.put(user + "_received_bytes", guest.traffic().receivedBytes());
                    }));
        }
        return all;
    }

    /** Only the counters of what was dropped, and of those only the ones above zero. */
    Map<String, Map<String, Long>> drops() {
        Map<String, Map<String, Long>> drops = all();
        drops.values()
                .forEach(figures -> figures.entrySet()
                        .removeIf(figure -> !figure.getKey().contains(DROPPED) || figure.getValue() == 0));
        drops.values().removeIf(Map::isEmpty);
        return drops;
    }
}
