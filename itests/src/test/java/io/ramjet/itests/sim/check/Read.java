package io.ramjet.itests.sim.check;

import java.util.List;
import java.util.Optional;

/** A read of some keys at one instant. */
public record Read(List<Seen> seen) implements Effect {
    /** What one key held. Version zero stands for no record. */
    public record Seen(int key, long value, long version) {
        @Override
        public String toString() {
            return key + (version == 0 ? " absent" : "=" + value + "@" + version);
        }
    }

    @Override
    public List<Keys> apply(Keys before) {
        return before.afterExpiries(this::match);
    }

    @Override
    public boolean isObservation() {
        return true;
    }

    @Override
    public Optional<Effect> unanswered() {
        return Optional.empty();
    }

    @Override
    public String toString() {
        return "read " + seen;
    }

    private Keys match(Keys before) {
        Keys keys = before;
        for (int i = 0; i < seen.size() && keys != null; i++) {
            Seen one = seen.get(i);
            Cell cell = keys.get(one.key());
            keys = cell.value() == one.value() ? keys.with(one.key(), cell.at(one.version())) : null;
        }
        return keys;
    }
}
