package io.ramjet.engine.log;

import java.util.concurrent.atomic.LongAdder;

/**
 * What the first cleaner thread does next. While data changes, garbage may grow to half the size of the live records
 * and a few free segments stay warm. When writers wait, anything worth cleaning is cleaned. After two quiet seconds the
 * engine is tidied and its free memory released, and the thread sleeps until the next change.
 */
final class CleaningPolicy {
    static final long UNTIL_RUNG = -1;

    private static final long TICK_NS = 500_000_000;
    private static final int QUIET_TICKS = 4;
    private static final long FIRST_POLL_NS = 20_000;
    private static final long LAST_POLL_NS = 5_000_000;
    private static final int WARM_SEGMENTS = 8;
    private static final long MAX_WARM_BLOB_BYTES = 128L << 20;

    private final Log log;
    private final Segments segments;
    private final Pool pool;
    private final Room room;
    private final Survey survey;
    private final RecordMover recordMover;
    private final IndexMover indexMover;
    private final Runnable wakeHelpers;
    private long lastTickNs = System.nanoTime();
    private int quietTicks = QUIET_TICKS;
    private long pollNs = FIRST_POLL_NS;
    // Index segments that were sealed by this time are rewritten, which shrinks their pages.
    private long shrinkTime;
    private long removalsAtShrink;

    CleaningPolicy(Log log, LongAdder movedBytes, Runnable wakeHelpers) {
        this.log = log;
        this.wakeHelpers = wakeHelpers;
        segments = log.segments;
        pool = log.pool;
        room = log.room;
        survey = new Survey(log);
        recordMover = new RecordMover(log, movedBytes);
        indexMover = new IndexMover(log, movedBytes);
    }

    /** Does a piece of work, and returns how long to pause afterwards. */
    long step(long nowNs) {
        keepTime(nowNs);
        boolean quiet = quietTicks >= QUIET_TICKS;
        survey.refresh();
        pool.reclaim();
        if (room.wantedBytes() > 0) {
            room.offer(pool.availableBytes(), log.epochs.oldestInUse());
        }
        boolean worked = clean(quiet) || (quiet && sealStaleHeads());
        if (room.wantedBytes() == 0) {
            long warmBlobBytes = Math.min(MAX_WARM_BLOB_BYTES, log.geometry.budgetBytes() / 16);
            worked |= quiet ? pool.releaseSurplus(0, 0) : pool.releaseSurplus(WARM_SEGMENTS, warmBlobBytes);
        }
        if (worked) {
            pollNs = FIRST_POLL_NS;
            return 0;
        }
        if (room.wantedBytes() > 0) {
            // Sessions do not ring when they leave an epoch.
            pollNs = Math.min(2 * pollNs, LAST_POLL_NS);
            return pollNs;
        }
        pollNs = FIRST_POLL_NS;
        return quiet && pool.retiredBytes() == 0 && !log.bell.hasChanged() ? UNTIL_RUNG : TICK_NS;
    }

    private void keepTime(long nowNs) {
        if (log.bell.hasChanged()) {
            quietTicks = 0;
        }
        if (nowNs - lastTickNs < TICK_NS) {
            return;
        }
        lastTickNs = nowNs;
        quietTicks = log.bell.takeChanged() ? 0 : Math.min(QUIET_TICKS, quietTicks + 1);
        room.forgetShortage();
        if (pool.availableBytes() < 32L * segments.segmentBytes()) {
            for (Head head : log.heads) {
                if (head.role() == Head.Role.RECORDS) {
                    head.sealIfIdle();
                }
            }
        }
    }

    private boolean clean(boolean quiet) {
        long removals = log.bell.removals() - removalsAtShrink;
        if (removals * Geometry.KEY_CHARGE > Math.max(segments.segmentBytes(), survey.indexBytes() / 2)) {
            shrinkIndex();
        }
        int segment = choose(Survey.Contents.ANY, quiet);
        if (segment == Segments.NONE) {
            return room.wantedBytes() > pool.expectedBytes() && scrape();
        }
        if (survey.needsHelp()) {
            wakeHelpers.run();
        }
        if (!segments.claim(segment)) {
            return true;
        }
        return segments.holdsIndex(segment)
                ? indexMover.clean(segment, () -> choose(Survey.Contents.INDEX, quiet))
                : recordMover.clean(segment);
    }

    private int choose(Survey.Contents contents, boolean quiet) {
        int segment = survey.choose(contents, quiet);
        return segment == Segments.NONE ? survey.indexSealedBy(shrinkTime) : segment;
    }

    private void shrinkIndex() {
        removalsAtShrink = log.bell.removals();
        for (Head head : log.heads) {
            head.sealIf(_ -> head.role().isIndex());
        }
        shrinkTime = segments.now();
    }

    /** Seals the heads that are worth cleaning although nobody fills them. */
    private boolean sealStaleHeads() {
        boolean sealed = false;
        for (Head head : log.heads) {
            sealed |= head.sealIf(segment ->
                    segments.liveBytes(segment) == 0 || segments.deadBytes(segment) >= segments.segmentBytes() / 4);
        }
        return sealed;
    }

    /** Looks for the last free bytes when writers wait and no segment is worth cleaning; failing that, tells them. */
    private boolean scrape() {
        long headroomBytes = log.headroomBytes();
        boolean sealed = false;
        boolean inUse = false;
        for (Head head : log.heads) {
            // The other heads would only be opened again, so their unused ends are no gain.
            sealed |= head.sealIf(segment ->
                    head.role() == Head.Role.RECORDS || segments.deadBytes(segment) >= segments.segmentBytes() / 128);
            inUse |= head.isInUse();
        }
        if (sealed) {
            return true;
        }
        if (log.bell.removals() != removalsAtShrink) {
            shrinkIndex();
            return true;
        }
        survey.refresh();
        if (inUse
                || survey.othersAreCleaning()
                || choose(Survey.Contents.ANY, false) != Segments.NONE
                || pool.retiredBytes() > 0
                || !survey.isPressed()) {
            return false;
        }
        room.declareShortage(pool.availableBytes(), headroomBytes);
        return true;
    }
}
