package io.ramjet.datagram;

/** Judges, at each of the {@link Rounds}, whether a connection still leads anywhere. */
final class Vigil {
    private static final int QUIET_ROUNDS = 2;
    private static final int STUCK_ROUNDS = 2 * Rounds.PER_TIMEOUT;
    private static final int DRAINING_ROUNDS = 6 * Rounds.PER_TIMEOUT;

    private int silentRounds;
    private int stuckRounds;
    private int drainingRounds;
    private long acked;

    /** What a round finds. */
    enum Finding {
        WELL,
        /** The peer has been silent for a while, and needs a probe. */
        QUIET,
        /** It has been silent for the whole timeout. */
        DEAD,
        /** It answers, but data does not reach it. */
        STUCK,
        /** The user has closed, and the peer does not take the rest. */
        UNREAD
    }

    void onPacket() {
        silentRounds = 0;
    }

    Finding onRound(Outbound outbound, boolean closing) {
        boolean moved = outbound.acked() != acked;
        acked = outbound.acked();
        silentRounds++;
        stuckRounds = moved || !outbound.hasInFlight() ? 0 : stuckRounds + 1;
        drainingRounds = moved || !closing ? 0 : drainingRounds + 1;
        if (silentRounds > Rounds.PER_TIMEOUT) {
            return Finding.DEAD;
        }
        if (stuckRounds > STUCK_ROUNDS && silentRounds <= QUIET_ROUNDS) {
            return Finding.STUCK;
        }
        if (drainingRounds > DRAINING_ROUNDS) {
            return Finding.UNREAD;
        }
        return silentRounds > QUIET_ROUNDS ? Finding.QUIET : Finding.WELL;
    }
}
