package io.ramjet.itests.sim.check;

import java.util.List;
import java.util.Optional;

/** What a call did to a group of keys, with what its caller was told, if anything. */
public interface Effect {
    /** The states that it may leave behind, which are none if it cannot have run on this one. */
    List<Keys> apply(Keys before);

    /** Whether its answer shows that it changed nothing. */
    default boolean isObservation() {
        return false;
    }

    /** The same call, had no answer come; or nothing, if it then tells nothing. */
    Optional<Effect> unanswered();
}
