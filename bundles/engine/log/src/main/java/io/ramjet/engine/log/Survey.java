package io.ramjet.engine.log;

/** One cleaner thread's look at the sealed segments, and its choice of what to clean. */
final class Survey {
    /** Which segments a choice is among. */
    enum Contents {
        RECORDS,
        INDEX,
        ANY
    }

    private final Segments segments;
    private final Pool pool;
    private final Room room;
    private final int segmentBytes;
    private long recordBytes;
    private long recordGarbageBytes;
    private long indexBytes;
    private long indexGarbageBytes;
    private boolean othersAreCleaning;

    Survey(Log log) {
        segments = log.segments;
        pool = log.pool;
        room = log.room;
        segmentBytes = log.geometry.segmentBytes();
    }

    /** Adds up the segments, and retires those that hold nothing live. */
    void refresh() {
        recordBytes = 0;
        recordGarbageBytes = 0;
        indexBytes = 0;
        indexGarbageBytes = 0;
        othersAreCleaning = false;
        for (int segment = segments.everUsed() - 1; segment >= 0; segment--) {
            if (!segments.isSealed(segment)) {
                othersAreCleaning |= segments.isClaimed(segment);
            } else if (segments.liveBytes(segment) == 0) {
                retireIfEmpty(segment);
            } else if (segments.holdsIndex(segment)) {
                indexBytes += segments.liveBytes(segment);
                indexGarbageBytes += segments.garbageBytes(segment);
            } else {
                recordBytes += segments.liveBytes(segment);
                recordGarbageBytes += segments.garbageBytes(segment);
            }
        }
    }

    long indexBytes() {
        return indexBytes;
    }

    boolean othersAreCleaning() {
        return othersAreCleaning;
    }

    /**
     * Whether writers wait, or soon will. Little is kept free ahead of them, since space that is free cannot gather
     * garbage, and cleaning is dear where garbage is thin.
     */
    boolean isPressed() {
        long free = pool.expectedBytes();
        long ahead = Math.min((free + recordGarbageBytes + indexGarbageBytes) / 8, 16L * segmentBytes);
        return free < Math.max(room.wantedBytes(), ahead);
    }

    /** Whether one cleaner is not keeping up. */
    boolean needsHelp() {
        return room.wantedBytes() > 0 || recordGarbageBytes > allowedRecordGarbage(false) * 3 / 2;
    }

    /** The segment that is most worth cleaning now, if any is; not yet claimed. */
    int choose(Contents contents, boolean quiet) {
        if (isPressed()) {
            return best(contents, segmentBytes / 128);
        }
        int segment = Segments.NONE;
        // Index pages move by plain copying, so less of their garbage is put up with.
        if (contents != Contents.RECORDS
                && indexGarbageBytes > Math.max(indexBytes / 4, quiet ? 0 : 4L * segmentBytes)) {
            segment = best(Contents.INDEX, quiet ? segmentBytes / 8 : segmentBytes / 2);
        }
        if (segment == Segments.NONE
                && contents != Contents.INDEX
                && recordGarbageBytes > allowedRecordGarbage(quiet)) {
            segment = best(Contents.RECORDS, segmentBytes / 16);
        }
        return segment;
    }

    /** Any index segment that was sealed by the given time. */
    int indexSealedBy(long time) {
        for (int segment = segments.everUsed() - 1; segment >= 0; segment--) {
            if (segments.isSealed(segment) && segments.holdsIndex(segment) && segments.sealTime(segment) <= time) {
                return segment;
            }
        }
        return Segments.NONE;
    }

    private long allowedRecordGarbage(boolean quiet) {
        return quiet ? recordBytes / 8 : Math.max(recordBytes / 2, 8L * segmentBytes);
    }

    /** Ranks by benefit over cost: the bytes won, times how long they have lasted, over the bytes to be copied. */
    private int best(Contents contents, int leastGarbageBytes) {
        long now = segments.now();
        int best = Segments.NONE;
        double bestScore = 0;
        for (int segment = segments.everUsed() - 1; segment >= 0; segment--) {
            if (!segments.isSealed(segment) || segments.garbageBytes(segment) < leastGarbageBytes) {
                continue;
            }
            if (contents == Contents.ANY || segments.holdsIndex(segment) == (contents == Contents.INDEX)) {
                double age = (double) Math.max(1, now - segments.sealTime(segment));
                double score = age * segments.garbageBytes(segment) / Math.max(1, segments.liveBytes(segment));
                if (score > bestScore) {
                    best = segment;
                    bestScore = score;
                }
            }
        }
        return best;
    }

    private void retireIfEmpty(int segment) {
        if (!segments.claim(segment)) {
            othersAreCleaning = true;
        } else if (segments.liveBytes(segment) == 0) {
            pool.retireSegment(segment);
        } else {
            segments.unclaim(segment);
        }
    }
}
