package io.ramjet.consensus.ratis;

import io.ramjet.api.RamjetException;
import io.ramjet.coordinator.ClusterState;
import io.ramjet.coordinator.CommandCodec;
import io.ramjet.coordinator.Transitions;
import java.io.IOException;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.ratis.proto.RaftProtos.LogEntryProto;
import org.apache.ratis.proto.RaftProtos.RaftConfigurationProto;

/** What a stopped replica's files hold: a snapshot, and the entries that are still kept, before it and after. */
record StoredLog(Snapshot snapshot, List<LogEntryProto> entries) {
    static final StoredLog EMPTY = new StoredLog(Snapshot.NONE, List.of());

    /** The voters in a configuration entry, old and new. */
    static Set<String> names(LogEntryProto entry) {
        RaftConfigurationProto voters = entry.getConfigurationEntry();
        return Stream.concat(voters.getPeersList().stream(), voters.getOldPeersList().stream())
                .map(peer -> peer.getId().toStringUtf8())
                .collect(Collectors.toSet());
    }

    boolean isEmpty() {
        return snapshot.index() == CommitMark.NONE && entries.isEmpty();
    }

    boolean isOnlyVoter(String node) {
        LogEntryProto newest = entries.reversed().stream()
                .filter(LogEntryProto::hasConfigurationEntry)
                .findFirst()
                .orElse(snapshot.voters());
        return names(newest).equals(Set.of(node));
    }

    /** Whether it has all that this snapshot has. */
    boolean reaches(Snapshot other) {
        return snapshot.index() >= other.index()
                || entries.stream()
                        .anyMatch(entry -> entry.getIndex() == other.index() && entry.getTerm() == other.term());
    }

    /** Shows the state as it was marked. Ratis would apply nothing until a leader has said what is committed. */
    void replay(StateFeed feed) throws IOException {
        long committed = feed.committedIndex();
        ClusterState state = snapshot.state();
        for (LogEntryProto entry : entries) {
            if (entry.getIndex() > snapshot.index()
                    && entry.getIndex() <= committed
                    && entry.hasStateMachineLogEntry()) {
                try {
                    state = Transitions.apply(
                            state,
                            CommandCodec.decode(
                                    entry.getStateMachineLogEntry().getLogData().toByteArray()));
                } catch (RamjetException refusal) {
                    // It changed nothing the first time either.
                }
            }
        }
        feed.publish(committed, state);
    }
}
