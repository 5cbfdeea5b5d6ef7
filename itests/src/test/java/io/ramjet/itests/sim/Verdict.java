package io.ramjet.itests.sim;

import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;

/**
 * What came of one seed.
 *
 * @param violation the first that was found, or null
 * @param trace a hash of every event's time, every byte sent and every line logged
 * @param reached how often the run met each thing that is counted
 */
public record Verdict(long seed, Set<Safeguard> without, String violation, long trace, Map<String, Long> reached) {
    boolean passed() {
        return violation == null;
    }

    /** The violation, with the command that shows it again. */
    String report() {
        String removals = without.stream()
                .map(safeguard -> " --without " + safeguard.label())
                .sorted()
                .collect(Collectors.joining());
        return "Seed " + seed + " failed: " + violation + "\nReplay it with: bin/simulate --replay " + seed + removals;
    }
}
