package io.ramjet.itests.sim.check;

import java.util.List;
import java.util.Optional;

/**
 * Writes and deletes of distinct keys, of which all apply or, if a condition fails, none.
 *
 * @param versions for each edit the version that it wrote or deleted, or else that its key had; empty without an answer
 */
public record Write(List<Edit> edits, boolean applied, List<Long> versions) implements Effect {
    /**
     * One key's change.
     *
     * @param value zero for a delete
     * @param required the version that the key must have, or {@link #ANY}
     */
    public record Edit(int key, long value, long required, boolean expires) {
        public static final long ANY = -1;

        @Override
        public String toString() {
            return key
                    + (value == 0 ? " deleted" : "=" + value)
                    + (required == ANY ? "" : " if @" + required)
                    + (expires ? " expiring" : "");
        }
    }

    /** The write while it has no answer. One that then failed its condition is as good as never made. */
    public Write(List<Edit> edits) {
        this(edits, true, List.of());
    }

    @Override
    public List<Keys> apply(Keys before) {
        return before.afterExpiries(applied ? this::change : this::reject);
    }

    @Override
    public boolean isObservation() {
        return !applied;
    }

    @Override
    public Optional<Effect> unanswered() {
        return Optional.of(new Write(edits));
    }

    @Override
    public String toString() {
        return "write " + edits + (versions.isEmpty() ? "" : (applied ? " applied " : " rejected ") + versions);
    }

    private Keys change(Keys before) {
        Keys keys = before;
        for (int i = 0; i < edits.size() && keys != null; i++) {
            keys = keys.with(
                    edits.get(i).key(), changed(i, keys.get(edits.get(i).key())));
        }
        return keys;
    }

    private Cell changed(int index, Cell before) {
        Edit edit = edits.get(index);
        Cell cell = edit.required() == Edit.ANY ? before : before.at(edit.required());
        if (cell == null) {
            return null;
        }
        if (edit.value() != 0) {
            return answered(index, cell.written(edit.value(), edit.expires()));
        }
        Cell deleted = answered(index, cell);
        return deleted == null ? null : deleted.removed();
    }

    private Cell answered(int index, Cell cell) {
        return versions.isEmpty() ? cell : cell.at(versions.get(index));
    }

    private Keys reject(Keys before) {
        Keys keys = before;
        boolean justified = false;
        for (int i = 0; i < edits.size() && keys != null; i++) {
            Edit edit = edits.get(i);
            justified |= edit.required() != Edit.ANY && edit.required() != versions.get(i);
            keys = keys.with(edit.key(), answered(i, keys.get(edit.key())));
        }
        return justified ? keys : null;
    }
}
