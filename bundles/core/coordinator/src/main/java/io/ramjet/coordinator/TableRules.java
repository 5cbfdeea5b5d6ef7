package io.ramjet.coordinator;

import io.ramjet.api.ErrorCode;
import io.ramjet.api.Limits;
import io.ramjet.api.RamjetException;
import io.ramjet.coordinator.ClusterState.Member;
import io.ramjet.coordinator.ClusterState.TableEntry;
import io.ramjet.coordinator.ClusterState.Tablet;
import io.ramjet.spi.store.Catalog;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.stream.IntStream;

/** The commands about tables. */
final class TableRules {
    private TableRules() {}

    static void create(Draft next, Command.CreateTable create) {
        Names.check("table", create.name());
        Names.check("engine", create.engine());
        if (next.before.table(create.name()).isPresent()) {
            throw new RamjetException(
                    ErrorCode.TABLE_EXISTS, "table " + Names.quote(create.name()) + " exists already");
        }
        if (next.tables.size() >= Limits.MAX_TABLES) {
            throw new RamjetException(
                    ErrorCode.TOO_LARGE,
                    "the cluster has its limit of " + Limits.MAX_TABLES + " tables; drop one first");
        }
        List<Member> owners = next.before.hosts();
        if (owners.isEmpty()) {
            throw Draft.overtaken("no node is up that is not being drained");
        }
        List<Tablet> tablets = IntStream.range(0, owners.size())
                .mapToObj(i -> new Tablet(
                        Limits.SLOTS * i / owners.size(),
                        Limits.SLOTS * (i + 1) / owners.size() - 1,
                        owners.get(i).name(),
                        next.version,
                        owners.get(i).journalId(),
                        0))
                .toList();
        Home home = new Home(next.nextTableId++, create.engine(), create.durableEngine(), create.evictingEngine());
        next.tables.add(new TableEntry(home.id(), create.name(), home, create.durability(), next.version, tablets));
    }

    static void drop(Draft next, String name) {
        if (name.equals(Catalog.DEFAULT_TABLE)) {
            throw Draft.invalid("table 'default' cannot be dropped; flush it to empty it");
        }
        MoveRules.onDropped(next, table(next, name).id());
        OneSidedTables.onDropped(next, table(next, name).id());
        next.tables.remove(table(next, name));
    }

    // The tablets stay where they are, so that one master at one moment turns each key from the old id to the new.
    static void flush(Draft next, List<String> names) {
        for (String name : new LinkedHashSet<>(names)) {
            TableEntry old = table(next, name);
            Home home = new Home(
                    next.nextTableId++,
                    old.engine(),
                    old.home().durable(),
                    old.home().evicts());
            MoveRules.onFlushed(next, old.id(), home.id());
            OneSidedTables.onFlushed(next, old.id(), home.id());
            Draft.replace(
                    next.tables,
                    old,
                    new TableEntry(
                            home.id(), name, home, old.durability(), next.version, KeptTablets.givenUp(next, old)));
        }
    }

    static void swap(Draft next, Command.SwapTables swap) {
        TableEntry first = table(next, swap.first());
        TableEntry second = table(next, swap.second());
        Draft.replace(next.tables, first, renamed(first, second.name()));
        Draft.replace(next.tables, second, renamed(second, first.name()));
    }

    static void setDurability(Draft next, Command.SetDurability set) {
        TableEntry old = next.before
                .table(set.tableId())
                .orElseThrow(() -> new RamjetException(
                        ErrorCode.NO_SUCH_TABLE,
                        "the table with id " + set.tableId() + " has been dropped or flushed; try again"));
        if (old.durability() == set.durability()) {
            return;
        }
        requireStill(next, old);
        SwapRules.requireNone(next, old);
        if (old.home().durable()) {
            // Its truth passes between the journals and the engines, which only their owners can have made ready.
            requireServed(next, old);
        }
        if (old.revision() != set.revision()) {
            throw Draft.overtaken("table " + old.name() + " has changed meanwhile; try again");
        }
        Draft.replace(
                next.tables,
                old,
                new TableEntry(old.id(), old.name(), old.home(), set.durability(), next.version, old.tablets()));
    }

    // The revision stays, since no record changes its journal.
    static void merge(Draft next, Command.MergeTablets merge) {
        if (!next.before.isOpen(merge.journalId())) {
            throw Draft.overtaken("the journal has been closed");
        }
        next.tables.replaceAll(table -> new TableEntry(
                table.id(),
                table.name(),
                table.home(),
                table.durability(),
                table.revision(),
                List.copyOf(Tablets.merged(table.tablets().stream()
                        .map(old -> old.journalId() != merge.journalId() || old.fromPosition() > merge.firstPosition()
                                ? old
                                : new Tablet(
                                        old.firstSlot(), old.lastSlot(), old.owner(), old.epoch(), old.journalId(), 0))
                        .toList()))));
    }

    static void requireStill(Draft next, TableEntry table) {
        if (!next.before.moves().of(table.id()).isEmpty()) {
            throw Draft.overtaken("slots of table " + table.name() + " are moving; try again when that has ended");
        }
    }

    static void requireServed(Draft next, TableEntry table) {
        for (Tablet tablet : table.tablets()) {
            if (!next.before.isOpen(tablet.journalId())) {
                throw Draft.overtaken("a part of table " + table.name() + " waits for node " + tablet.owner()
                        + "; try again when ramjet status shows that it is served");
            }
        }
    }

    private static TableEntry renamed(TableEntry table, String name) {
        return new TableEntry(table.id(), name, table.home(), table.durability(), table.revision(), table.tablets());
    }

    private static TableEntry table(Draft next, String name) {
        return next.before
                .table(name)
                .orElseThrow(
                        () -> new RamjetException(ErrorCode.NO_SUCH_TABLE, "there is no table " + Names.quote(name)));
    }
}
