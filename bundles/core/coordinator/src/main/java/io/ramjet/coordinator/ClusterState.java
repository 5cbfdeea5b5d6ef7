package io.ramjet.coordinator;

import io.ramjet.api.Durability;
import java.util.List;
import java.util.Optional;

/**
 * All that the coordinator knows.
 *
 * @param clusterId zero until the cluster is founded
 * @param hashSeed the seed of every key's hash
 * @param nextTableId table ids start at one and never come again
 * @param versionFloor no version at or above it has been granted; it starts at one
 */
public record ClusterState(
        long clusterId,
        long hashSeed,
        long nextTableId,
        long versionFloor,
        List<Member> members,
        List<TableEntry> tables) {
    public static final ClusterState EMPTY = new ClusterState(0, 0, 1, 1, List.of(), List.of());

    public Optional<Member> member(String name) {
        return members.stream().filter(member -> member.name().equals(name)).findFirst();
    }

    public Optional<TableEntry> table(String name) {
        return tables.stream().filter(table -> table.name().equals(name)).findFirst();
    }

    /**
     * A node of the cluster.
     *
     * @param incarnation how often it has enlisted
     * @param journalId the journal that holds its tablets, or zero before it has one
     */
    public record Member(String name, long incarnation, long journalId) {}

    /** A table, with tablets that cover every slot, in order. */
    public record TableEntry(long id, String name, String engine, Durability durability, List<Tablet> tablets) {}

    /** A range of a table's slots, both ends included, with its owner and its ownership epoch. */
    public record Tablet(int firstSlot, int lastSlot, String owner, long epoch) {}
}
