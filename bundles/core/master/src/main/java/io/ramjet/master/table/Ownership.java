package io.ramjet.master.table;

import io.ramjet.coordinator.ClusterState;
import io.ramjet.coordinator.ClusterState.TableEntry;
import io.ramjet.coordinator.ClusterState.Tablet;
import io.ramjet.spi.store.ClusterMap;
import java.util.BitSet;
import java.util.List;
import java.util.function.ToLongBiFunction;

/**
 * A table's tablets, and those of them that this master serves. It never changes.
 *
 * @param slots unused when it serves all
 */
record Ownership(ClusterMap.TableMap map, List<Tablet> own, boolean all, BitSet slots) {
    static final Ownership NONE =
            new Ownership(new ClusterMap.TableMap(0, "", List.of()), List.of(), false, new BitSet());

    static Ownership of(ClusterState state, TableEntry table, long journalId) {
        List<ClusterMap.Tablet> tablets = table.tablets().stream()
                .map(each -> new ClusterMap.Tablet(
                        each.firstSlot(), each.lastSlot(), each.owner(), each.epoch(), state.isOpen(each.journalId())))
                .toList();
        List<Tablet> own = table.tablets().stream()
                .filter(each -> each.journalId() == journalId)
                .toList();
        boolean all = own.size() == tablets.size();
        BitSet slots = new BitSet();
        if (!all) {
            own.forEach(each -> slots.set(each.firstSlot(), each.lastSlot() + 1));
        }
        return new Ownership(new ClusterMap.TableMap(table.id(), table.name(), tablets), own, all, slots);
    }

    boolean has(int slot) {
        return all || slots.get(slot);
    }

    /** Adds up a figure over the ranges of slots that this master serves. */
    long sum(ToLongBiFunction<Integer, Integer> figure) {
        return own.stream()
                .mapToLong(each -> figure.applyAsLong(each.firstSlot(), each.lastSlot()))
                .sum();
    }
}
