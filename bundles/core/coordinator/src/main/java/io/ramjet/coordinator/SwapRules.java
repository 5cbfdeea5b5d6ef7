package io.ramjet.coordinator;

import io.ramjet.coordinator.ClusterState.TableEntry;
import io.ramjet.coordinator.ClusterState.Tablet;
import io.ramjet.coordinator.EngineSwap.Phase;
import java.util.List;

/** The commands about a swap of engines, and what other commands do to one. */
final class SwapRules {
    private SwapRules() {}

    static void start(Draft next, Command.StartSwap start) {
        Names.check("engine", start.engine());
        TableEntry table = next.before
                .table(start.tableId())
                .orElseThrow(() -> Draft.overtaken("the table has been dropped or flushed; try again"));
        if (!next.swaps.isEmpty()) {
            EngineSwap other = next.swaps.getFirst();
            throw Draft.invalid(
                    "table " + next.before.table(other.tableId()).orElseThrow().name() + " is being swapped to "
                            + other.home().engine() + "; wait until ramjet status shows that this has ended");
        }
        if (table.engine().equals(start.engine())) {
            throw Draft.invalid("table " + table.name() + " has the engine " + start.engine() + " already");
        }
        TableRules.requireStill(next, table);
        TableRules.requireServed(next, table);
        next.revise(table);
        Home home = new Home(next.nextTableId++, start.engine(), start.durable(), start.evicts());
        next.swaps.add(new EngineSwap(next.version, table.id(), next.version, home, Phase.COPYING, owners(table)));
    }

    static void finishPhase(Draft next, Command.FinishPhase finish) {
        EngineSwap swap = next.before.swap(finish.job()).orElse(null);
        if (swap == null || swap.phase() != finish.phase()) {
            return;
        }
        TableEntry table = next.before.table(swap.tableId()).orElseThrow();
        List<Long> awaited =
                swap.awaited().stream().filter(id -> id != finish.journalId()).toList();
        next.swaps.remove(swap);
        if (!awaited.isEmpty()) {
            next.swaps.add(at(swap, swap.phase(), awaited));
        } else if (swap.phase() == Phase.COPYING) {
            next.swaps.add(at(swap, Phase.CLOSING, owners(table)));
        } else {
            Draft.replace(
                    next.tables,
                    table,
                    new TableEntry(
                            table.id(), table.name(), swap.home(), table.durability(), next.version, table.tablets()));
        }
    }

    static void abandon(Draft next, Command.AbandonSwap abandon) {
        next.before.swap(abandon.job()).ifPresent(swap -> cancel(next, swap, abandon.cause()));
    }

    /** After every command: cancels a swap whose table or owners are no longer those that it began with. */
    static void review(Draft next) {
        for (EngineSwap swap : List.copyOf(next.swaps)) {
            TableEntry table = next.tables.stream()
                    .filter(each -> each.id() == swap.tableId())
                    .findFirst()
                    .orElse(null);
            if (table == null) {
                cancel(next, swap, "the table was dropped or flushed");
            } else if (table.revision() != swap.revision()
                    || !owners(table).stream().allMatch(id -> isOpen(next, id))) {
                cancel(next, swap, "a node that holds the table went down or restarted");
            }
        }
    }

    static void requireNone(Draft next, TableEntry table) {
        if (next.swaps.stream().anyMatch(swap -> swap.tableId() == table.id())) {
            throw Draft.overtaken("the engine of table " + table.name() + " is being swapped; try again after that");
        }
    }

    private static void cancel(Draft next, EngineSwap swap, String cause) {
        TableEntry table = next.before.table(swap.tableId()).orElseThrow();
        next.swaps.remove(swap);
        next.noteFailure(
                swap.job(), "table " + table.name() + " keeps the engine " + table.engine() + ", because " + cause);
    }

    private static boolean isOpen(Draft next, long journalId) {
        return next.members.stream().anyMatch(member -> member.up() && member.journalId() == journalId);
    }

    private static List<Long> owners(TableEntry table) {
        return table.tablets().stream().map(Tablet::journalId).distinct().toList();
    }

    private static EngineSwap at(EngineSwap swap, Phase phase, List<Long> awaited) {
        return new EngineSwap(swap.job(), swap.tableId(), swap.revision(), swap.home(), phase, awaited);
    }
}
