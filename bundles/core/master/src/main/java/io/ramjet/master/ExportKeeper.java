package io.ramjet.master;

import io.ramjet.coordinator.ClusterState;
import io.ramjet.coordinator.ClusterState.TableEntry;
import io.ramjet.coordinator.OneSidedTables;
import io.ramjet.coordinator.Tablets;
import io.ramjet.master.export.Exports;
import io.ramjet.master.export.TableExports;
import io.ramjet.master.table.HeldTable;
import io.ramjet.master.table.Tables;
import io.ramjet.spi.store.ClusterMap;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** Lets the tables that allow it export records, and stops each before the coordinator's state changes it. */
final class ExportKeeper {
    private final Exports exports;
    private final Tables tables;
    private final long journalId;
    private final Map<HeldTable, Terms> exporting = new HashMap<>();

    /** All about a table that its copies rely on. */
    private record Terms(TableEntry entry, List<ClusterMap.Tablet> served, boolean journalOpen) {}

    ExportKeeper(Exports exports, Tables tables, long journalId) {
        this.exports = exports;
        this.tables = tables;
        this.journalId = journalId;
    }

    /** The tables are about to follow this state. */
    synchronized void closeChanged(ClusterState state) {
        Set<Long> allowed = OneSidedTables.of(state);
        for (HeldTable table : List.copyOf(exporting.keySet())) {
            if (!allowed.contains(table.id()) || !termsOf(state, table).equals(exporting.get(table))) {
                table.stopExporting();
                exporting.remove(table);
            }
        }
    }

    /** The tables have followed this state. */
    synchronized void open(ClusterState state) {
        for (long id : OneSidedTables.of(state)) {
            HeldTable table = tables.find(id);
            if (table != null && !exporting.containsKey(table)) {
                exporting.put(table, termsOf(state, table));
                table.export(new TableExports(exports, id));
            }
        }
    }

    synchronized void review() {
        exports.review(!exporting.isEmpty());
    }

    private Terms termsOf(ClusterState state, HeldTable table) {
        TableEntry entry = state.table(table.id()).orElseThrow();
        return new Terms(entry, Tablets.served(state, entry), state.isOpen(journalId));
    }
}
