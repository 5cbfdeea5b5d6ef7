package io.ramjet.master.transit;

import io.ramjet.api.ErrorCode;
import io.ramjet.api.RamjetException;
import io.ramjet.master.move.WantedKey;
import io.ramjet.master.move.Wants;
import io.ramjet.master.table.Cells;
import io.ramjet.master.table.HeldTable;
import io.ramjet.master.table.Transit;
import io.ramjet.spi.Key;
import io.ramjet.spi.RecordView;
import io.ramjet.spi.migration.Transfer;
import io.ramjet.spi.replication.Share;
import io.ramjet.spi.store.Commit;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.function.LongPredicate;
import org.jspecify.annotations.Nullable;

/**
 * Slots on their way into this master. They are not served until it is opened, or has ended.
 *
 * <p>Once it is open, one rule says what a key holds: its record here; or else nothing, if it has a tombstone or its
 * slot has arrived; or else what the source has. Tombstones outlive the arrival of their slot, because the journal and
 * its checkpoints must keep the same rule for as long as the source's journal counts.
 */
final class Arrival implements Transit {
    private final HeldTable table;
    private final Share range;
    private final Tombstones tombstones = new Tombstones();
    private final Wants wants = new Wants();
    private final Signal news = new Signal();

    private volatile int[] arrived = {};
    private volatile boolean open;
    private volatile boolean ended;
    private volatile boolean revivals;
    private volatile @Nullable String trouble;
    private volatile LongPredicate hot = _ -> false;

    Arrival(HeldTable table, Share range) {
        this.table = table;
        this.range = range;
    }

    Wants wants() {
        return wants;
    }

    void expectRevivals() {
        revivals = true;
    }

    @Override
    public boolean mayRevive() {
        return revivals;
    }

    void open(LongPredicate isHot) {
        hot = isHot;
        open = true;
        news.raise();
    }

    void noteArrived(int[] ranges) {
        arrived = ranges;
        news.raise();
    }

    void setTrouble(@Nullable String cause) {
        trouble = cause;
        if (cause != null) {
            wake();
        }
    }

    @Override
    public Share range() {
        return range;
    }

    @Override
    public @Nullable CompletionStage<?> admit() {
        CompletionStage<?> next = news.next();
        return open ? null : patiently(next);
    }

    @Override
    public @Nullable CompletionStage<?> admitWhole(int slot) {
        CompletionStage<?> next = news.next();
        return open && hasArrived(slot) ? null : patiently(next);
    }

    @Override
    public @Nullable CompletionStage<?> admitChange(boolean removal) {
        CompletionStage<?> next = news.next();
        return (removal || table.evicts()) && tombstones.areFull() ? patiently(next) : null;
    }

    @Override
    public boolean mayCome(int space, Key key) {
        return !hasArrived(key.slot()) && !tombstones.has(space, key);
    }

    @Override
    public CompletionStage<?> demand(int space, Key key) {
        CompletionStage<?> next = patiently(news.next());
        // An absent key could not be noted as such, and would be asked for again and again.
        CompletionStage<?> fetched =
                tombstones.areFull() ? null : wants.add(Transfer.Want.AWAITED, WantedKey.of(space, key));
        boolean moot = ended || hasArrived(key.slot()) || !table.owns(key.slot());
        return moot ? CompletableFuture.completedFuture(null) : fetched != null ? fetched : next;
    }

    @Override
    public boolean noteUnmovedRead(Key key) {
        if (!open || !mayCome(Commit.RECORDS, key)) {
            return false;
        }
        if (hot.test(key.hash()) && !tombstones.areFull()) {
            var _ = wants.add(Transfer.Want.HOT, WantedKey.of(Commit.RECORDS, key));
        }
        return true;
    }

    @Override
    public void onChange(int space, Key key, long version, @Nullable RecordView record) {
        // A cache may evict the new record, and the source's must not take its place then.
        if (record == null || (space < 0 && table.evicts())) {
            tombstones.add(space, key);
        } else {
            tombstones.remove(space, key);
        }
    }

    @Override
    public List<Cells.Name> tombstones(int slot) {
        return tombstones.of(slot);
    }

    @Override
    public int[] arrivedSlots() {
        return arrived;
    }

    HeldTable table() {
        return table;
    }

    boolean hasEnded() {
        return ended;
    }

    /** Lets every request that waits look again. */
    void wake() {
        news.raise();
        wants.settleAll();
    }

    /** The slots are this master's with all their records, or are not served here. */
    void end() {
        // A request that is under way on a flushed table must not take a missing record for an absent one.
        if (table.isLive()) {
            table.detach(this);
        }
        ended = true;
        wake();
    }

    private boolean hasArrived(int slot) {
        int[] ranges = arrived;
        for (int i = 0; i < ranges.length; i += 2) {
            if (slot >= ranges[i] && slot < ranges[i + 1]) {
                return true;
            }
        }
        return false;
    }

    private CompletionStage<?> patiently(CompletionStage<?> wait) {
        if (ended) {
            return CompletableFuture.completedFuture(null);
        }
        String cause = trouble;
        if (cause != null) {
            throw new RamjetException(ErrorCode.UNAVAILABLE, "the key's slot is being moved here, and " + cause);
        }
        return wait;
    }
}
