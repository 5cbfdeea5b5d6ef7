package io.ramjet.itests.sim.check;

import java.util.Locale;
import java.util.Optional;

/**
 * One call in a history. A call that is known not to have been applied is left out.
 *
 * @param endNs when its answer came, or {@link #NEVER} if it may take effect at any time after its start, or not at all
 */
public record Call(String caller, long startNs, long endNs, Effect effect) {
    public static final long NEVER = Long.MAX_VALUE;

    public boolean isAnswered() {
        return endNs != NEVER;
    }

    /** This call, had no answer come. */
    Optional<Call> unanswered() {
        return effect.unanswered().map(open -> new Call(caller, startNs, NEVER, open));
    }

    @Override
    public String toString() {
        return seconds(startNs) + " to " + (isAnswered() ? seconds(endNs) : "unknown") + " " + caller + " " + effect;
    }

    private static String seconds(long ns) {
        return String.format(Locale.ROOT, "%.6f", ns / 1e9);
    }
}
