package io.ramjet.engine.log;

import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.IntPredicate;

/**
 * Appends to one open segment, which it takes when first needed. Its owner parks it between bursts of work, and the
 * cleaner may seal a parked segment, so an idle owner strands nothing.
 */
final class Head {
    private static final int IN_USE = -2;

    /** What a head appends. The cleaners' heads may draw on the reserve. */
    enum Role {
        RECORDS,
        INDEX,
        MOVED_RECORDS,
        MOVED_INDEX;

        boolean isIndex() {
            return this == INDEX || this == MOVED_INDEX;
        }

        boolean isCleaner() {
            return this == MOVED_RECORDS || this == MOVED_INDEX;
        }
    }

    private final Segments segments;
    private final Pool pool;
    private final Bell bell;
    private final Role role;
    private final AtomicInteger parked = new AtomicInteger(Segments.NONE);
    private boolean inUse;
    private int segment = Segments.NONE;
    private long next;
    private long end;
    // The cleaner's own note.
    private long lastSeenAt;

    Head(Segments segments, Pool pool, Bell bell, Role role) {
        this.segments = segments;
        this.pool = pool;
        this.bell = bell;
        this.role = role;
    }

    Role role() {
        return role;
    }

    /** Returns the address of so many bytes, or zero if no segment is free. For the owner. */
    long allocate(int bytes) {
        if (bytes > end - next && !makeRoom(bytes)) {
            return 0;
        }
        long address = next;
        next = address + bytes;
        return address;
    }

    /** For the owner. */
    void park() {
        if (inUse) {
            noteFill();
            parked.setRelease(segment);
            inUse = false;
            next = 0;
            end = 0;
        }
    }

    boolean isInUse() {
        return parked.get() == IN_USE;
    }

    /** Seals the segment if it is parked and passes the test. Any thread may call it. */
    boolean sealIf(IntPredicate test) {
        int candidate = parked.get();
        if (candidate < 0 || !test.test(candidate) || !parked.compareAndSet(candidate, Segments.NONE)) {
            return false;
        }
        segments.seal(candidate, false);
        return true;
    }

    /** Seals the segment if nothing was appended since the last call. For the cleaner. */
    void sealIfIdle() {
        sealIf(candidate -> {
            long before = lastSeenAt;
            lastSeenAt = segments.start(candidate) + segments.fillBytes(candidate);
            return lastSeenAt == before;
        });
    }

    private boolean makeRoom(int bytes) {
        if (!inUse) {
            inUse = true;
            segment = parked.getAndSet(IN_USE);
            if (segment != Segments.NONE) {
                resume();
                if (bytes <= end - next) {
                    return true;
                }
            }
        }
        int fresh = pool.takeSegment(role.isCleaner());
        if (fresh == Segments.NONE) {
            return false;
        }
        if (segment != Segments.NONE) {
            noteFill();
            segments.seal(segment, true);
        }
        segments.open(fresh, role.isIndex());
        segment = fresh;
        resume();
        if (!role.isCleaner()) {
            bell.ring();
        }
        return true;
    }

    private void resume() {
        next = segments.start(segment) + segments.fillBytes(segment);
        end = segments.start(segment) + segments.segmentBytes();
    }

    private void noteFill() {
        if (segment != Segments.NONE) {
            segments.setFill(segment, (int) (next - segments.start(segment)));
        }
    }
}
