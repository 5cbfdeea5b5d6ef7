package io.ramjet.cluster.move;

import io.ramjet.coordinator.ClusterState;
import io.ramjet.coordinator.Move;
import io.ramjet.master.move.WantedKey;
import io.ramjet.peer.Done;
import io.ramjet.peer.Request;
import java.util.List;

/**
 * What the side of a move that takes the records asks of the side that has them. Each call names the phase that it is
 * meant for, and each answer's payload is a run of changes.
 *
 * <p>A call that takes a pre-copy's changes away from the holder has a turn, counted from one. The holder refuses one
 * out of turn, since a repeat would take changes that nobody installs.
 */
final class MoveCalls {
    /** For a call that takes nothing away. */
    static final long NO_TURN = 0;

    private MoveCalls() {}

    /** Stops the service of the slots, unless this is a rehearsal, and asks for what must be here before it resumes. */
    record Freeze(ClusterState state, Move.Name move, Move.Phase phase, boolean rehearsal, long turn)
            implements Request<Frozen> {}

    /**
     * All of the slots is durable.
     *
     * @param version above every version in them
     * @param news the holder's state if it is newer, which knows every client that has a saved result
     * @param mayRevive whether the holder's journal may have records that a cache has evicted
     */
    record Frozen(long version, List<ClusterState> news, long clientRate, boolean mayRevive) {}

    record Pull(Move.Name move, Move.Phase phase, long cursor, int lastSlot, int bytes, long turn)
            implements Request<Pulled> {
        private static final int MAX_BYTES = 8 << 20;

        Pull {
            bytes = Math.clamp(bytes, 1, MAX_BYTES);
        }
    }

    record Pulled(long cursor, int changeBytes, long clientRate) {}

    record PullKeys(Move.Name move, Move.Phase phase, List<WantedKey> keys) implements Request<Done> {}
}
