package io.ramjet.coordinator;

import io.ramjet.api.Durability;
import io.ramjet.coordinator.ClusterState.JournalEntry;
import io.ramjet.coordinator.ClusterState.Profile;
import io.ramjet.spi.replication.Share;
import java.util.List;
import java.util.Map;

/** A change to the {@link ClusterState}. The records' names and components are a stored format. */
public sealed interface Command {
    /** Gives the cluster its identity, unless it has one. */
    record Found(long clusterId, long hashSeed) implements Command {}

    /**
     * Adds a member, or starts its next incarnation, which closes the journal of the one before. A member that is
     * {@linkplain ClusterState#isAlone alone} may go on with the journal that it has. A drained one is refused until it
     * has been removed.
     *
     * @param lastIncarnation the one that is being followed, or zero; so a late repeat cannot unseat a later one
     */
    record Enlist(String node, long folderId, long lastIncarnation, long journalId, Profile profile)
            implements Command {}

    /** Ends the incarnation that writes this journal, if it has not ended. A drained member is removed. */
    record DeclareDown(long journalId) implements Command {}

    /** Has a member give away its tablets, copies and vote. Another member in full standing must be up. */
    record Drain(String node) implements Command {}

    /**
     * Ends the drain of the incarnation with this journal, whose copies and vote others have. One that is down goes.
     */
    record Drained(String node, long journalId) implements Command {}

    /** Raises the {@link JournalEntry#minHead} of an open journal. */
    record RaiseHead(long journalId, long segment) implements Command {}

    /** Starts the next attempt at recovering a closed journal, and so voids the one before. */
    record NextAttempt(long journalId) implements Command {}

    /** Gives all of a closed journal's tablets to their new owners at one stroke, and forgets the journal. */
    record Recovered(long journalId, long attempt, List<Grant> grants) implements Command {}

    /** Slots that are durable in an open journal, from the share's position on. */
    record Grant(long journalId, Share share) {}

    /** Raises the version floor by {@code count}. The caller owns that many versions below the new floor. */
    record GrantVersions(long count) implements Command {}

    /** Gives a client the lease whose id is one below the new {@code nextId}. */
    record OpenClient() implements Command {}

    record CloseClients(List<Long> ids) implements Command {}

    /** Orders moves, all or none, as one job. */
    record StartMoves(List<Move.Order> orders) implements Command {}

    /** Makes a move's target, which writes this journal, the owner. */
    record HandOver(Move.Name move, long journalId, long fromPosition) implements Command {}

    /** Ends a move whose records are all durable in the target's journal. The position counts if none was noted. */
    record FinishMove(Move.Name move, long journalId, long fromPosition) implements Command {}

    /** Cancels a move. One that has been handed over turns back, but only if this journal is its target's. */
    record AbandonMove(Move.Name move, long journalId, String cause) implements Command {}

    /** Ends a move that has turned back, and whose changes are all durable in the source's journal. */
    record Returned(Move.Name move, long journalId) implements Command {}

    /** Says that a journal has nothing left before this position, and so merges tablets that started earlier. */
    record MergeTablets(long journalId, long firstPosition) implements Command {}

    /** Notes that the incarnations with these journals have had their share of the tablets. */
    record Settle(List<Long> journalIds) implements Command {}

    /** Starts to give a table another engine, which may be one that is durable by itself, or a cache. */
    record StartSwap(long tableId, String engine, boolean durable, boolean evicts) implements Command {}

    /** An owner's word that it has done its part in a phase of a swap. */
    record FinishPhase(long job, EngineSwap.Phase phase, long journalId) implements Command {}

    record AbandonSwap(long job, String cause) implements Command {}

    /** Swaps in a plug-in for the whole cluster. */
    record Choose(String kind, String name) implements Command {
        public static final String MIGRATION = "migration";
    }

    /** Swaps in plug-ins that run side by side. The state has their names with commas between them. */
    record ChooseSeveral(String kind, List<String> names) implements Command {}

    /** Replaces what the incarnation with this journal says about its plug-ins and where they listen. */
    record Advertise(long journalId, Map<String, String> addresses, Map<String, String> facts) implements Command {}

    /** A change that is complete only when no master acts on the tables as they were. */
    sealed interface TableChange extends Command {}

    /** Creates a table, spread evenly over the live members. */
    record CreateTable(String name, String engine, Durability durability, boolean durableEngine, boolean evictingEngine)
            implements TableChange {
        /** With an engine that drops no record, and keeps nothing over a restart. */
        public CreateTable(String name, String engine, Durability durability) {
            this(name, engine, durability, false, false);
        }
    }

    /** Drops any table but the default one. */
    record DropTable(String name) implements TableChange {}

    /** Gives each table a new id. */
    record FlushTables(List<String> names) implements TableChange {}

    /** Allows one-sided reads of a table, or ends them. */
    record SetOneSidedReads(String name, boolean allowed) implements TableChange {}

    /** Lets two tables trade names. */
    record SwapTables(String first, String second) implements TableChange {}

    /** Changes the durability of a table that is still at this revision. */
    record SetDurability(long tableId, long revision, Durability durability) implements TableChange {}
}
