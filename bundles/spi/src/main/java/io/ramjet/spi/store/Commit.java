package io.ramjet.spi.store;

import io.ramjet.spi.Key;
import io.ramjet.spi.RecordView;
import org.jspecify.annotations.Nullable;

/** The changes of one operation, as flyweights that hold during the call. */
public interface Commit {
    /** The {@link #space} of records. */
    int RECORDS = -2;
    /** The {@link #space} of sub-records. */
    int SUB_RECORDS = -1;

    /** Passes the {@link ReplyGate} when the commit is durable. */
    long ticket();

    int size();

    Table table(int index);

    /** {@link #RECORDS}, {@link #SUB_RECORDS}, or the id of a {@link SlotState}. */
    int space(int index);

    /** The record's key, or the cell's name. */
    Key key(int index);

    long version(int index);

    /** What was written, or null for a removal. */
    @Nullable
    RecordView record(int index);
}
