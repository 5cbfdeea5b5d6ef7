package io.ramjet.coordinator;

import io.ramjet.api.ErrorCode;
import io.ramjet.api.Limits;
import io.ramjet.api.RamjetException;
import io.ramjet.coordinator.ClusterState.Member;
import io.ramjet.coordinator.ClusterState.TableEntry;
import io.ramjet.coordinator.ClusterState.Tablet;
import io.ramjet.spi.store.Catalog;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.function.UnaryOperator;

/**
 * The coordinator's state machine. Stored commands are applied again at every start, so a released command must keep
 * its effect on every state: a new rule takes a new command.
 */
public final class Transitions {
    private Transitions() {}

    /**
     * The state after a command. It depends on its arguments alone.
     *
     * @throws RamjetException if the command is refused
     */
    public static ClusterState apply(ClusterState state, Command command) {
        return switch (command) {
            case Command.Found found -> found(state, found);
            case Command.Enlist enlist -> enlist(state, enlist.node());
            case Command.NoteJournal note -> noteJournal(state, note);
            case Command.GrantVersions grant -> grantVersions(state, grant.count());
            case Command.CreateTable create -> createTable(state, create);
            case Command.DropTable drop -> dropTable(state, drop.name());
            case Command.FlushTables flush -> flushTables(state, flush.names());
            case Command.SwapTables swap -> swapTables(state, swap);
            case Command.SetDurability set -> setDurability(state, set);
        };
    }

    private static ClusterState found(ClusterState state, Command.Found found) {
        if (found.clusterId() == 0) {
            throw invalid("a cluster's id cannot be zero");
        }
        if (state.clusterId() != 0) {
            return state;
        }
        return new ClusterState(
                found.clusterId(),
                found.hashSeed(),
                state.nextTableId(),
                state.versionFloor(),
                state.members(),
                state.tables());
    }

    private static ClusterState enlist(ClusterState state, String node) {
        Names.check("node", node);
        Member before = state.member(node).orElse(new Member(node, 0, 0));
        return withMember(state, new Member(node, before.incarnation() + 1, before.journalId()));
    }

    private static ClusterState noteJournal(ClusterState state, Command.NoteJournal note) {
        Member before = member(state, note.node());
        return withMember(state, new Member(before.name(), before.incarnation(), note.journalId()));
    }

    private static ClusterState grantVersions(ClusterState state, long count) {
        if (count <= 0 || count > Long.MAX_VALUE - state.versionFloor()) {
            throw invalid("cannot grant " + count + " versions above " + state.versionFloor());
        }
        return new ClusterState(
                state.clusterId(),
                state.hashSeed(),
                state.nextTableId(),
                state.versionFloor() + count,
                state.members(),
                state.tables());
    }

    private static ClusterState createTable(ClusterState state, Command.CreateTable create) {
        Names.check("table", create.name());
        Names.check("engine", create.engine());
        Member owner = member(state, create.owner());
        if (state.table(create.name()).isPresent()) {
            throw new RamjetException(
                    ErrorCode.TABLE_EXISTS, "table " + Names.quote(create.name()) + " exists already");
        }
        if (state.tables().size() >= Limits.MAX_TABLES) {
            throw new RamjetException(
                    ErrorCode.TOO_LARGE,
                    "the cluster has its limit of " + Limits.MAX_TABLES + " tables; drop one first");
        }
        List<Tablet> whole = List.of(new Tablet(0, Limits.SLOTS - 1, owner.name(), 1));
        List<TableEntry> tables = new ArrayList<>(state.tables());
        tables.add(new TableEntry(state.nextTableId(), create.name(), create.engine(), create.durability(), whole));
        return withTables(state, state.nextTableId() + 1, tables);
    }

    private static ClusterState dropTable(ClusterState state, String name) {
        if (name.equals(Catalog.DEFAULT_TABLE)) {
            throw invalid("table 'default' cannot be dropped; flush it to empty it");
        }
        List<TableEntry> tables = new ArrayList<>(state.tables());
        tables.remove(table(state, name));
        return withTables(state, state.nextTableId(), tables);
    }

    private static ClusterState flushTables(ClusterState state, List<String> names) {
        List<TableEntry> tables = new ArrayList<>(state.tables());
        long nextId = state.nextTableId();
        for (String name : new LinkedHashSet<>(names)) {
            TableEntry old = table(state, name);
            tables.set(
                    tables.indexOf(old), new TableEntry(nextId++, name, old.engine(), old.durability(), old.tablets()));
        }
        return withTables(state, nextId, tables);
    }

    private static ClusterState swapTables(ClusterState state, Command.SwapTables swap) {
        TableEntry first = table(state, swap.first());
        TableEntry second = table(state, swap.second());
        return mapTables(state, table -> {
            if (table.id() != first.id() && table.id() != second.id()) {
                return table;
            }
            String name = table.id() == first.id() ? second.name() : first.name();
            return new TableEntry(table.id(), name, table.engine(), table.durability(), table.tablets());
        });
    }

    private static ClusterState setDurability(ClusterState state, Command.SetDurability set) {
        if (state.tables().stream().noneMatch(table -> table.id() == set.tableId())) {
            throw new RamjetException(
                    ErrorCode.NO_SUCH_TABLE,
                    "the table with id " + set.tableId() + " has been dropped or flushed; try again");
        }
        return mapTables(
                state,
                table -> table.id() == set.tableId()
                        ? new TableEntry(table.id(), table.name(), table.engine(), set.durability(), table.tablets())
                        : table);
    }

    private static Member member(ClusterState state, String name) {
        return state.member(name).orElseThrow(() -> invalid("node " + Names.quote(name) + " is not a member"));
    }

    private static TableEntry table(ClusterState state, String name) {
        return state.table(name)
                .orElseThrow(
                        () -> new RamjetException(ErrorCode.NO_SUCH_TABLE, "there is no table " + Names.quote(name)));
    }

    private static ClusterState withMember(ClusterState state, Member member) {
        List<Member> members = new ArrayList<>(state.members());
        state.member(member.name())
                .ifPresentOrElse(old -> members.set(members.indexOf(old), member), () -> members.add(member));
        return new ClusterState(
                state.clusterId(),
                state.hashSeed(),
                state.nextTableId(),
                state.versionFloor(),
                List.copyOf(members),
                state.tables());
    }

    private static ClusterState mapTables(ClusterState state, UnaryOperator<TableEntry> change) {
        return withTables(
                state, state.nextTableId(), state.tables().stream().map(change).toList());
    }

    private static ClusterState withTables(ClusterState state, long nextTableId, List<TableEntry> tables) {
        return new ClusterState(
                state.clusterId(),
                state.hashSeed(),
                nextTableId,
                state.versionFloor(),
                state.members(),
                List.copyOf(tables));
    }

    private static RamjetException invalid(String message) {
        return new RamjetException(ErrorCode.INVALID_ARGUMENT, message);
    }
}
