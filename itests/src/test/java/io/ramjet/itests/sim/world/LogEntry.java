package io.ramjet.itests.sim.world;

import io.ramjet.coordinator.ClusterState;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Predicate;

/**
 * An entry of the model's consensus log, which stands for the whole log up to it.
 *
 * @param before the entry before it, or null
 * @param state the coordinator's state after it
 * @param leaving the voters from whom a change is under way, who must agree too; or none
 */
record LogEntry(
        LogEntry before, long index, long term, ClusterState state, Map<String, String> voters, Set<String> leaving) {
    static final LogEntry NONE = new LogEntry(null, 0, 0, ClusterState.EMPTY, Map.of(), Set.of());

    LogEntry then(long inTerm, ClusterState next) {
        return new LogEntry(this, index + 1, inTerm, next, voters, leaving);
    }

    LogEntry then(long inTerm, Map<String, String> newVoters, Set<String> newLeaving) {
        return new LogEntry(this, index + 1, inTerm, state, newVoters, newLeaving);
    }

    LogEntry at(long earlierIndex) {
        LogEntry entry = this;
        while (entry.index > earlierIndex) {
            entry = entry.before;
        }
        return entry;
    }

    boolean isNewerThan(LogEntry other) {
        return term != other.term ? term > other.term : index > other.index;
    }

    Set<String> everyVoter() {
        Set<String> all = new TreeSet<>(voters.keySet());
        all.addAll(leaving);
        return all;
    }

    boolean isQuorum(Predicate<String> agrees) {
        return isMajority(voters.keySet(), agrees) && (leaving.isEmpty() || isMajority(leaving, agrees));
    }

    private static boolean isMajority(Set<String> names, Predicate<String> agrees) {
        int count = 0;
        for (String name : names) {
            count += agrees.test(name) ? 1 : 0;
        }
        return 2 * count > names.size();
    }
}
