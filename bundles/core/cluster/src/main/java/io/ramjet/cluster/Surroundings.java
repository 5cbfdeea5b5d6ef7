package io.ramjet.cluster;

import io.ramjet.backup.JournalFolders;
import io.ramjet.backup.Workers;
import io.ramjet.coordinator.Consensus;
import io.ramjet.peer.Peers;
import io.ramjet.spi.Clock;
import io.ramjet.spi.dispatch.Dispatch;
import java.util.Map;
import java.util.function.Supplier;
import java.util.random.RandomGenerator;

/**
 * What a node runs in: the real things, or the simulator's. The caller closes them, the peers' transport first.
 *
 * @param drops for {@link Overview.Health#drops}
 */
public record Surroundings(
        Clock clock,
        RandomGenerator random,
        Peers peers,
        Consensus consensus,
        JournalFolders folders,
        Workers workers,
        Dispatch dispatch,
        Supplier<Map<String, Map<String, Long>>> drops) {
    /** With transports that drop nothing. */
    public Surroundings(
            Clock clock,
            RandomGenerator random,
            Peers peers,
            Consensus consensus,
            JournalFolders folders,
            Workers workers,
            Dispatch dispatch) {
        this(clock, random, peers, consensus, folders, workers, dispatch, Map::of);
    }
}
