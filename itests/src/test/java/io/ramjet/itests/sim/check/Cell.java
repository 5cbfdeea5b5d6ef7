package io.ramjet.itests.sim.check;

/**
 * One key in the model. Not every answer shows the version that a change took, so it may be unknown until a later one
 * does.
 *
 * @param version that of the record, or zero without one, or {@link #UNKNOWN}
 * @param floor the key has had a version that is at least this
 * @param mortal whether the record has an expiry, and so may vanish at any moment
 */
public record Cell(long value, long version, long floor, boolean mortal) {
    public static final long UNKNOWN = -1;
    static final Cell NEVER_WRITTEN = new Cell(0, 0, 0, false);

    boolean isPresent() {
        return version != 0;
    }

    /** This cell, now known to have the given version; or null if it cannot have it. */
    Cell at(long seen) {
        if (seen == version) {
            return this;
        }
        return version == UNKNOWN && seen >= floor ? new Cell(value, seen, seen, mortal) : null;
    }

    Cell written(long newValue, boolean expires) {
        return new Cell(newValue, UNKNOWN, floor + 1, expires);
    }

    Cell removed() {
        return new Cell(0, 0, floor, false);
    }
}
