package io.ramjet.master.table;

import io.ramjet.spi.Key;
import io.ramjet.spi.RecordView;
import io.ramjet.spi.replication.Share;
import java.util.List;
import java.util.concurrent.CompletionStage;
import org.jspecify.annotations.Nullable;

/**
 * A range of slots that is being moved to another master or engine, and what must be asked before its records are used
 * or changed.
 */
public interface Transit {
    Share range();

    /**
     * Returns null if the slots are served now, or else when to ask again.
     *
     * @throws io.ramjet.api.RamjetException if there is no end to the wait in sight
     */
    @Nullable
    CompletionStage<?> admit();

    /** As {@link #admit}, for one who needs every record of a slot. */
    @Nullable
    CompletionStage<?> admitWhole(int slot);

    /** Under the slot's lock: as {@link #admit}, for one more change. */
    @Nullable
    CompletionStage<?> admitChange(boolean removal);

    /** Under the slot's lock: whether a key that has no record here may have one that is still to come. */
    default boolean mayCome(int space, Key key) {
        return false;
    }

    /** Whether the journal of the other side may have records that a cache has evicted. */
    default boolean mayRevive() {
        return false;
    }

    /** As {@link #mayCome}, for a reader who then takes the source's word, which counts only while these are served. */
    default boolean noteUnmovedRead(Key key) {
        return false;
    }

    /** Asks for a key that may come, and returns when to look again. */
    default CompletionStage<?> demand(int space, Key key) {
        throw new IllegalStateException("no record is to come");
    }

    /** Under the slot's lock: hears of a change that has been applied, where a null record is a removal. */
    void onChange(int space, Key key, long version, @Nullable RecordView record);

    /** Right after {@link #onChange}, for a change to a record or a sub-record, with the writer's own sessions. */
    default void mirror(EngineSessions engines, int space, Key key, @Nullable RecordView record) {}

    /** Under the slot's lock: the keys whose removal a copy of the slot must show, before any of its records. */
    default List<Cells.Name> tombstones(int slot) {
        return List.of();
    }

    /** As {@link io.ramjet.spi.store.Table#arrivedSlots}. */
    default int[] arrivedSlots() {
        return new int[0];
    }
}
