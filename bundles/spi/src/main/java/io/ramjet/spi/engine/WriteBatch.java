package io.ramjet.spi.engine;

import io.ramjet.spi.Key;
import io.ramjet.spi.RecordView;
import org.jspecify.annotations.Nullable;

/** The changes that an engine applies together, as flyweights that hold during the call. */
public interface WriteBatch {
    int size();

    EngineTable table(int index);

    Key key(int index);

    /** The record to store, or null to remove the key. */
    @Nullable
    RecordView record(int index);
}
