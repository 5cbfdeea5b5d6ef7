package io.ramjet.itests.sim.check;

import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;

/** An increment, with the sum that it answered. No record counts as zero, and an expiry stays. */
public record Increment(int key, long amount, OptionalLong sum) implements Effect {
    @Override
    public List<Keys> apply(Keys before) {
        return before.afterExpiries(keys -> {
            Cell cell = keys.get(key);
            long total = cell.value() + amount;
            return sum.orElse(total) == total ? keys.with(key, cell.written(total, cell.mortal())) : null;
        });
    }

    @Override
    public Optional<Effect> unanswered() {
        return Optional.of(new Increment(key, amount, OptionalLong.empty()));
    }

    @Override
    public String toString() {
        return "increment " + key + " by " + amount + (sum.isPresent() ? " to " + sum.getAsLong() : "");
    }
}
