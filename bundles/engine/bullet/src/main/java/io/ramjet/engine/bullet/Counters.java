package io.ramjet.engine.bullet;

import java.util.Map;
import java.util.concurrent.atomic.LongAdder;

/** What the engine has done since it started. */
final class Counters {
    final LongAdder epochs = new LongAdder();
    final LongAdder helpedEpochs = new LongAdder();
    final LongAdder gleaned = new LongAdder();
    final LongAdder collapsed = new LongAdder();
    final LongAdder carried = new LongAdder();
    final LongAdder replayed = new LongAdder();
    final LongAdder filled = new LongAdder();
    final LongAdder evicted = new LongAdder();
    final LongAdder retriedWrites = new LongAdder();
    final LongAdder blockedRemovals = new LongAdder();
    final LongAdder bypasses = new LongAdder();

    void addTo(Map<String, Long> figures) {
        figures.put("epochs", epochs.sum());
        figures.put("helped_epochs", helpedEpochs.sum());
        figures.put("gleaned_records", gleaned.sum());
        figures.put("collapsed_records", collapsed.sum());
        figures.put("carried_records", carried.sum());
        figures.put("replayed_records", replayed.sum());
        figures.put("filled_records", filled.sum());
        figures.put("evicted_records", evicted.sum());
        figures.put("retried_writes", retriedWrites.sum());
        figures.put("blocked_removals", blockedRemovals.sum());
        figures.put("bypasses", bypasses.sum());
    }
}
