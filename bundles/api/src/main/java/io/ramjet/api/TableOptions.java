package io.ramjet.api;

import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** How a new table differs from the node's settings. Immutable. */
public final class TableOptions {
    private static final TableOptions DEFAULTS = new TableOptions(null, null);

    private final @Nullable String engine;
    private final @Nullable Durability durability;

    private TableOptions(@Nullable String engine, @Nullable Durability durability) {
        this.engine = engine;
        this.durability = durability;
    }

    /** The node's engine and durability. */
    public static TableOptions defaults() {
        return DEFAULTS;
    }

    public TableOptions withEngine(String newEngine) {
        return new TableOptions(newEngine, durability);
    }

    public TableOptions withDurability(Durability newDurability) {
        return new TableOptions(engine, newDurability);
    }

    public Optional<String> engine() {
        return Optional.ofNullable(engine);
    }

    public Optional<Durability> durability() {
        return Optional.ofNullable(durability);
    }
}
