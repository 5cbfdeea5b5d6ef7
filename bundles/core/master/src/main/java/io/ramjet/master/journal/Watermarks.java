package io.ramjet.master.journal;

import io.ramjet.api.ErrorCode;
import io.ramjet.api.RamjetException;
import io.ramjet.spi.store.ReplyGate;
import java.util.Iterator;
import java.util.List;
import java.util.Objects;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * How far the journal is written and fsynced, and who waits for that. A ticket is a position, shifted left over
 * two bits: whether it needs the fsync, and whether it needs the lease.
 */
public final class Watermarks implements ReplyGate {
    /** The ticket of a batch during which the lease ran out. */
    public static final long NEEDS_LEASE = 2;

    private static final long NEEDS_SYNC = 1;
    private static final int FLAG_BITS = 2;

    private final Lease lease;
    private final Runnable wakeReplicator;
    private final AtomicLong syncWanted = new AtomicLong();
    private final Queue<SyncWait> syncWaits = new ConcurrentLinkedQueue<>();
    private final AtomicReference<List<Alarm>> alarms = new AtomicReference<>(List.of());

    private volatile long written;
    private volatile long synced;
    private volatile @Nullable String failure;

    Watermarks(long durable, Lease lease, Runnable wakeReplicator) {
        this.lease = lease;
        this.written = durable;
        this.synced = durable;
        this.wakeReplicator = wakeReplicator;
    }

    public static long ticket(long position, boolean needsSync) {
        return position << FLAG_BITS | (needsSync ? NEEDS_SYNC : 0);
    }

    /** A ticket that passes only when both do. */
    public static long merge(long first, long second) {
        return Math.max(first, second) | ((first | second) & (NEEDS_SYNC | NEEDS_LEASE));
    }

    /** Sets the replicator to work towards a ticket. */
    public void request(long ticket) {
        if ((ticket & NEEDS_SYNC) != 0) {
            syncWanted.accumulateAndGet(ticket >>> FLAG_BITS, Math::max);
        }
        wakeReplicator.run();
    }

    @Override
    public boolean passes(long ticket) {
        return ticket >>> FLAG_BITS <= ((ticket & NEEDS_SYNC) == 0 ? written : synced)
                && ((ticket & NEEDS_LEASE) == 0 || lease.isHeld());
    }

    @Override
    public @Nullable String failure() {
        String cause = failure;
        return cause != null ? cause : lease.failure();
    }

    @Override
    public Watch watch(Runnable wake) {
        Alarm alarm = new Alarm(wake);
        alarms.updateAndGet(old -> Stream.concat(old.stream(), Stream.of(alarm)).toList());
        return alarm;
    }

    long syncWanted() {
        return syncWanted.get();
    }

    CompletableFuture<Void> whenSynced(long position) {
        SyncWait wait = new SyncWait(position, new CompletableFuture<>());
        syncWaits.add(wait);
        request(ticket(position, true));
        settleSyncWaits();
        return wait.done();
    }

    void onWritten(long position) {
        written = position;
        ring();
    }

    void onSynced(long position) {
        synced = position;
        ring();
        settleSyncWaits();
    }

    void onFailure(@Nullable String cause) {
        failure = cause;
        ring();
        settleSyncWaits();
    }

    void ring() {
        List<Alarm> all = Objects.requireNonNull(alarms.get());
        for (int i = 0; i < all.size(); i++) {
            Alarm alarm = all.get(i);
            if (alarm.armed.get() && alarm.armed.getAndSet(false)) {
                alarm.wake.run();
            }
        }
    }

    private void settleSyncWaits() {
        if (syncWaits.isEmpty()) {
            return;
        }
        for (Iterator<SyncWait> waits = syncWaits.iterator(); waits.hasNext(); ) {
            SyncWait wait = waits.next();
            String cause = failure;
            if (wait.position() <= synced) {
                waits.remove();
                wait.done().complete(null);
            } else if (cause != null) {
                waits.remove();
                wait.done().completeExceptionally(new RamjetException(ErrorCode.JOURNAL_UNAVAILABLE, cause));
            }
        }
    }

    private record SyncWait(long position, CompletableFuture<Void> done) {}

    private final class Alarm implements Watch {
        private final AtomicBoolean armed = new AtomicBoolean();
        private final Runnable wake;

        Alarm(Runnable wake) {
            this.wake = wake;
        }

        @Override
        public void arm() {
            armed.set(true);
        }

        @Override
        public void close() {
            alarms.updateAndGet(
                    old -> old.stream().filter(other -> !other.equals(this)).toList());
        }
    }
}
