package io.ramjet.master.move;

import io.ramjet.memory.NativeBuffer;
import java.util.concurrent.CompletableFuture;
import java.util.function.LongPredicate;
import org.jspecify.annotations.Nullable;

/** A move's slots as they come into this master. Bytes stay in place until a result completes. */
public interface Inlet {
    /** Gives a position from which the journal has nothing of an earlier stay of the slots. */
    CompletableFuture<Long> begin();

    /** Applies the changes in their order, and journals them. */
    CompletableFuture<Void> overwrite(NativeBuffer changes);

    /** Stores the source's records where this master knows nothing newer, in memory only. */
    CompletableFuture<Void> underlay(NativeBuffer changes, boolean isUrgent);

    /** Completes when every version that this master gives is at least this one, which has been granted. */
    CompletableFuture<Void> raiseVersions(long floor);

    /** Says, before it opens, that a recovery of the other side may bring back records that this no longer has. */
    void expectRevivals();

    /** Starts to serve. The source has stopped, and its saved results and cells are here. */
    void open(LongPredicate isHot);

    Wants wants();

    /** Says which slots have all their records here, as pairs of a first slot and the one after the last. */
    void noteArrived(int[] ranges);

    /** Has the requests that would wait refused for this cause; or, with null, has them wait again. */
    void setTrouble(@Nullable String cause);

    /** Journals about this many more bytes of the slots, and gives the first slot that is not yet durable. */
    CompletableFuture<Integer> replicate(int bytes);

    /** Completes when all that has been journalled of the slots is durable. */
    CompletableFuture<Void> sync();
}
