package io.ramjet.engine.bullet;

import io.ramjet.api.ErrorCode;
import io.ramjet.api.RamjetException;
import io.ramjet.spi.RecordView;
import io.ramjet.spi.engine.WriteBatch;
import io.ramjet.spi.engine.WriteResult;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** A session's writes, and what it does when memory, the logs or the back are short. */
final class Writer implements AutoCloseable {
    private final Parts parts;
    private final Purse purse;
    private final BackReader back;
    private final Appender appender;
    private CompletionStage<?> room = CompletableFuture.completedStage(true);

    Writer(Parts parts, BackReader back) {
        this.parts = parts;
        this.back = back;
        purse = parts.front.purse;
        appender = new Appender(parts, back);
    }

    static RamjetException overdrawn() {
        return new RamjetException(
                ErrorCode.OUT_OF_MEMORY, "the bullet engine has no memory for what its logs must hold; raise memory");
    }

    WriteResult write(WriteBatch batch) {
        long logBytes = 0;
        boolean puts = false;
        for (int i = 0; i < batch.size(); i++) {
            RecordView record = batch.record(i);
            logBytes += LogRecords.bytes(batch.key(i).length(), record == null ? 0 : record.valueLength());
            puts |= record != null;
        }
        return puts ? put(batch, logBytes) : remove(batch, logBytes);
    }

    /** Removes one key for a caller who cannot be told to try again, and blocks if the logs have no room at all. */
    void removeNow(OneChange removal) {
        while (!tryRemove(removal, LogRecords.bytes(removal.key(0).length(), 0), Logs.Need.URGENT)) {
            parts.gleaning.blockForEpoch();
        }
    }

    CompletionStage<?> room() {
        return room;
    }

    @Override
    public void close() {
        appender.close();
    }

    private WriteResult put(WriteBatch batch, long logBytes) {
        long mostBytes = parts.logs.largestOperationBytes(Logs.Need.PUT);
        if (logBytes > mostBytes) {
            return full("a write of " + logBytes + " bytes is over the " + mostBytes
                    + " that the bullet engine's logs hold; write less at once, or use a new region with a larger"
                    + " bullet.size or bullet.logs");
        }
        CompletionStage<?> lull = parts.lull.obstacle();
        if (lull != null) {
            return retry(lull);
        }
        Appender.Outcome outcome = appender.attempt(batch, logBytes, Logs.Need.PUT);
        return outcome == Appender.Outcome.APPLIED ? WriteResult.APPLIED : putUnderPressure(batch, logBytes, outcome);
    }

    /** Tries once more, having first noted whether waiting could still help. */
    private WriteResult putUnderPressure(WriteBatch batch, long logBytes, Appender.Outcome first) {
        boolean backSettled = parts.space.isSettled() && parts.logs.pendingBytes() == 0;
        boolean frontSettled = false;
        if (first == Appender.Outcome.NO_MEMORY && purse.isSmall()) {
            parts.front.reclaim();
            frontSettled = purse.entryBytes() == 0;
            purse.claim(Purse.Claim.HEADROOM);
        }
        Appender.Outcome outcome;
        try {
            outcome = appender.attempt(batch, logBytes, Logs.Need.PUT);
        } finally {
            purse.claim(Purse.Claim.USUAL);
        }
        RamjetException failure = parts.gleaning.failure();
        if (failure != null && outcome != Appender.Outcome.APPLIED) {
            return full(failure.getMessage());
        }
        if (outcome != Appender.Outcome.APPLIED && parts.gleaning.isStalled()) {
            return full("the bullet engine's logs and back are both full; remove large values, or raise bullet.size");
        }
        return switch (outcome) {
            case APPLIED -> WriteResult.APPLIED;
            case NO_LOG -> retry(parts.gleaning.holdBack());
            case BACK_GROWS -> retry(back.room());
            case NO_BACK ->
                backSettled || parts.gleaning.isCarrying() || parts.space.isHopeless(growth(batch))
                        ? full(parts.back.fullCause())
                        : retry(parts.gleaning.nextEnd());
            case NO_MEMORY -> awaitMemory(batch, frontSettled);
        };
    }

    private long growth(WriteBatch batch) {
        long bytes = 0;
        for (int i = 0; i < batch.size(); i++) {
            RecordView record = batch.record(i);
            bytes += record == null ? 0 : parts.space.chargeOf(batch.key(i).length(), record.valueLength());
        }
        return bytes;
    }

    private WriteResult awaitMemory(WriteBatch batch, boolean frontSettled) {
        long total = 0;
        long largest = 0;
        for (int i = 0; i < batch.size(); i++) {
            long bytes = Entries.bytes(batch.key(i), batch.record(i));
            total += bytes;
            largest = Math.max(largest, bytes);
        }
        if (frontSettled || total > purse.freeBytes() + purse.heldBytes()) {
            return full(null);
        }
        return retry(parts.evictor.demand(total, largest));
    }

    private WriteResult remove(WriteBatch batch, long logBytes) {
        if (logBytes > parts.logs.bytes() / 4) {
            return removeMany(batch, logBytes);
        }
        CompletionStage<?> lull = parts.lull.obstacle();
        if (lull != null) {
            return retry(lull);
        }
        if (tryRemove(batch, logBytes, Logs.Need.REMOVAL)) {
            return WriteResult.APPLIED;
        }
        parts.gleaning.checkProgress();
        return retry(parts.gleaning.holdBack());
    }

    /** Other writers could keep the logs too full for such a batch for ever, so they wait with it. */
    private WriteResult removeMany(WriteBatch batch, long logBytes) {
        boolean fits = logBytes <= parts.logs.largestOperationBytes(Logs.Need.REMOVAL);
        if (!fits && parts.logs.pendingBytes() == 0) {
            if (appender.bypass(batch) != WriteResult.APPLIED) {
                parts.lull.ask();
                return retry(back.room());
            }
            parts.counters.bypasses.increment();
        } else if (!fits || !tryRemove(batch, logBytes, Logs.Need.REMOVAL)) {
            parts.gleaning.checkProgress();
            if (parts.gleaning.isCarrying()) {
                throw new RamjetException(
                        ErrorCode.UNAVAILABLE,
                        "the bullet engine's logs hold a value for which its back has no place yet;"
                                + " remove fewer keys at once");
            }
            parts.lull.ask();
            return retry(parts.gleaning.holdBack());
        }
        parts.lull.end();
        return WriteResult.APPLIED;
    }

    /** Overdraws memory if it must, and returns false if the logs are full. */
    private boolean tryRemove(WriteBatch batch, long logBytes, Logs.Need need) {
        Appender.Outcome outcome = appender.attempt(batch, logBytes, need);
        if (outcome == Appender.Outcome.NO_MEMORY) {
            parts.evictor.hint();
            purse.claim(Purse.Claim.OVERDRAFT);
            try {
                outcome = appender.attempt(batch, logBytes, need);
            } finally {
                purse.claim(Purse.Claim.USUAL);
            }
        }
        if (outcome == Appender.Outcome.NO_MEMORY) {
            throw overdrawn();
        }
        return outcome == Appender.Outcome.APPLIED;
    }

    private WriteResult retry(CompletionStage<?> wait) {
        // An epoch that has stalled never ends, and the next attempt finds that out.
        room = wait.thenApply(_ -> true).toCompletableFuture().completeOnTimeout(false, 1, TimeUnit.SECONDS);
        parts.counters.retriedWrites.increment();
        return WriteResult.RETRY;
    }

    private WriteResult full(@Nullable String cause) {
        parts.fullCause = cause;
        return WriteResult.FULL;
    }
}
