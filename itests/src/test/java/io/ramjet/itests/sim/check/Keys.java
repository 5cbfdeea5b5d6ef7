package io.ramjet.itests.sim.check;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Objects;
import java.util.function.UnaryOperator;

/** The state of a group of keys that calls may touch together. Keys are numbered from zero. */
public record Keys(List<Cell> cells) {
    public static Keys empty(int count) {
        return new Keys(Collections.nCopies(count, Cell.NEVER_WRITTEN));
    }

    Cell get(int key) {
        return cells.get(key);
    }

    /** The state with another cell, or null for a null cell. */
    Keys with(int key, Cell cell) {
        if (cell == null) {
            return null;
        }
        Cell[] changed = cells.toArray(Cell[]::new);
        changed[key] = cell;
        return new Keys(List.of(changed));
    }

    /** The results of a step, which gives null where it fails, on this state and on each that expiries make of it. */
    List<Keys> afterExpiries(UnaryOperator<Keys> step) {
        List<Keys> states = new ArrayList<>(List.of(this));
        for (int key = 0; key < cells.size(); key++) {
            for (int i = get(key).mortal() ? states.size() : 0; i > 0; i--) {
                states.add(states.get(i - 1).with(key, get(key).removed()));
            }
        }
        states.replaceAll(step);
        states.removeIf(Objects::isNull);
        return states;
    }
}
