package io.ramjet.api;

import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** How a new table differs from the node's settings. Immutable. */
public final class TableOptions {
    private static final TableOptions DEFAULTS = new TableOptions(null, null, false);

    private final @Nullable String engine;
    private final @Nullable Durability durability;
    private final boolean oneSidedReads;

    private TableOptions(@Nullable String engine, @Nullable Durability durability, boolean oneSidedReads) {
        this.oneSidedReads = oneSidedReads;
        this.engine = engine;
        this.durability = durability;
    }

    /** The node's engine and durability. */
    public static TableOptions defaults() {
        return DEFAULTS;
    }

    public TableOptions withEngine(String newEngine) {
        return new TableOptions(newEngine, durability, oneSidedReads);
    }

    public TableOptions withDurability(Durability newDurability) {
        return new TableOptions(engine, newDurability, oneSidedReads);
    }

    /** As {@link Ramjet#setOneSidedReads}. They are off by default. */
    public TableOptions withOneSidedReads(boolean allowed) {
        return new TableOptions(engine, durability, allowed);
    }

    public boolean allowsOneSidedReads() {
        return oneSidedReads;
    }

    public Optional<String> engine() {
        return Optional.ofNullable(engine);
    }

    public Optional<Durability> durability() {
        return Optional.ofNullable(durability);
    }
}
