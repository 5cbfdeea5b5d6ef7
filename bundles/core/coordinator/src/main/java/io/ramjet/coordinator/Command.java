package io.ramjet.coordinator;

import io.ramjet.api.Durability;
import java.util.List;

/** A change to the {@link ClusterState}. */
public sealed interface Command {
    /** Gives the cluster its identity, unless it has one. */
    record Found(long clusterId, long hashSeed) implements Command {}

    /** Adds a member, or starts its next incarnation. */
    record Enlist(String node) implements Command {}

    /** Notes that a member's journal exists, so that its absence is never taken for an empty store. */
    record NoteJournal(String node, long journalId) implements Command {}

    /** Raises the version floor by {@code count}. The caller owns that many versions below the new floor. */
    record GrantVersions(long count) implements Command {}

    /** Creates a table as one tablet. */
    record CreateTable(String name, String engine, Durability durability, String owner) implements Command {}

    /** Drops any table but the default one. */
    record DropTable(String name) implements Command {}

    /** Gives each table a new id. */
    record FlushTables(List<String> names) implements Command {}

    /** Lets two tables trade names. */
    record SwapTables(String first, String second) implements Command {}

    /** Changes the durability of the table with this id. */
    record SetDurability(long tableId, Durability durability) implements Command {}
}
