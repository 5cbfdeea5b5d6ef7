package io.ramjet.engine.bullet;

import io.ramjet.pmem.table.PersistentTables;
import io.ramjet.spi.engine.WriteResult;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.LongAdder;

/**
 * The room in the back. A put sets its whole charge aside before it is logged, and the epoch that passes its record
 * gives that back, so the gleaners find room for all that was acknowledged.
 */
final class Space {
    private final PersistentTables back;
    private final LongAdder liveBytes = new LongAdder();
    private final AtomicLong reservedBytes = new AtomicLong();
    private final LongAdder publishedBytes = new LongAdder();
    // Only the thread that runs the epochs uses this one.
    private long releasedBytes;
    private volatile boolean unsure;

    Space(PersistentTables back) {
        this.back = back;
    }

    long chargeOf(int keyLength, int valueLength) {
        return back.chargeOf(keyLength, valueLength);
    }

    /** The charges of all records, as the back will have them when it has caught up. */
    long liveBytes() {
        return liveBytes.sum();
    }

    void addLive(long bytes) {
        if (bytes != 0) {
            liveBytes.add(bytes);
        }
    }

    long roomBytes() {
        return Math.max(0, back.limitBytes() - liveBytes());
    }

    WriteResult reserve(long bytes) {
        if (unsure) {
            return WriteResult.FULL;
        }
        reservedBytes.addAndGet(bytes);
        WriteResult result = back.reserve(bytes);
        if (result != WriteResult.APPLIED) {
            reservedBytes.addAndGet(-bytes);
        }
        return result;
    }

    void cancel(long bytes) {
        back.unreserve(bytes);
        reservedBytes.addAndGet(-bytes);
    }

    /** Says that the records for which these bytes were reserved are in a log. */
    void published(long bytes) {
        publishedBytes.add(bytes);
    }

    /**
     * Reserves for replayed puts. The back may hold some of them already; if so it can refuse, until the next epoch.
     */
    void reserveReplayed(long bytes) {
        if (bytes > 0 && reserve(bytes) != WriteResult.APPLIED) {
            unsure = true;
        } else {
            published(bytes);
        }
    }

    /** Whether nothing is set aside, so that a refusal is the back's own. */
    boolean isSettled() {
        return !unsure && reservedBytes.get() == 0;
    }

    /** Whether the charge would not fit even if the back had caught up. */
    boolean isHopeless(long bytes) {
        return liveBytes() + bytes > back.limitBytes();
    }

    /** Asked before an epoch takes its mark: what it may release at its end. */
    long releasableBytes() {
        return publishedBytes.sum() - releasedBytes;
    }

    void release(long bytes) {
        releasedBytes += bytes;
        cancel(bytes);
        unsure = false;
    }
}
