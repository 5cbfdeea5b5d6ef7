package io.ramjet.itests.sim.check;

import java.util.List;
import java.util.Optional;

/** The emptying of the keys' table. */
public record Flush() implements Effect {
    @Override
    public List<Keys> apply(Keys before) {
        return List.of(new Keys(before.cells().stream().map(Cell::removed).toList()));
    }

    @Override
    public Optional<Effect> unanswered() {
        return Optional.of(this);
    }
}
