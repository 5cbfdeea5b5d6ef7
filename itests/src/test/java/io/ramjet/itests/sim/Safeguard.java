package io.ramjet.itests.sim;

import java.util.Locale;

/** A part of the production code without which the simulator must find a violation. */
public enum Safeguard {
    FENCE("io.ramjet.backup.HeldJournal", "requireUnfenced"),
    LEASE("io.ramjet.master.journal.Lease", "isHeld"),
    GATE("io.ramjet.master.journal.Watermarks", "passes"),
    DEDUPLICATION("io.ramjet.master.calls.ClientResults", "find");

    final String className;
    final String methodName;

    Safeguard(String className, String methodName) {
        this.className = className;
        this.methodName = methodName;
    }

    String label() {
        return name().toLowerCase(Locale.ROOT);
    }
}
