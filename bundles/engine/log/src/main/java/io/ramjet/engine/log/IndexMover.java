package io.ramjet.engine.log;

import io.ramjet.api.Limits;
import io.ramjet.memory.Epochs;
import io.ramjet.spi.engine.EngineSession;
import java.util.BitSet;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.IntSupplier;

/**
 * Empties index segments. Their blocks carry no header, so it walks every slot of every table and moves the blocks
 * that lie in one of its segments. Only the first cleaner thread calls it.
 */
final class IndexMover {
    private static final int MAX_SEGMENTS = 16;

    private final Log log;
    private final Segments segments;
    private final Epochs.Reader reader;
    private final IndexSpace space;
    private final IndexSpace ordinarySpace;
    private final LongAdder movedBytes;
    private final BitSet victims = new BitSet();

    IndexMover(Log log, LongAdder movedBytes) {
        this.log = log;
        this.movedBytes = movedBytes;
        segments = log.segments;
        reader = log.epochs.register();
        space = new IndexSpace(log, log.openHead(Head.Role.MOVED_INDEX));
        ordinarySpace = new IndexSpace(log, log.indexHead);
    }

    /**
     * Cleans a segment that the caller has claimed, and in the same walk as many of the others on offer as there is
     * free memory for. Returns whether any was freed.
     */
    boolean clean(int first, IntSupplier others) {
        victims.set(first);
        while (victims.cardinality() < MAX_SEGMENTS && log.room.wantedBytes() == 0) {
            int other = others.getAsInt();
            if (other == Segments.NONE || !log.pool.raiseReserve() || !segments.claim(other)) {
                break;
            }
            victims.set(other);
        }
        long requestedBefore = space.requestedBytes();
        log.tables.forEach(this::walk);
        movedBytes.add(space.requestedBytes() - requestedBefore);
        log.pool.restoreReserve();
        boolean freed = false;
        for (int segment = victims.nextSetBit(0); segment >= 0; segment = victims.nextSetBit(segment + 1)) {
            // The walk misses a block that a writer has taken but not yet linked.
            if (segments.liveBytes(segment) == 0) {
                log.pool.retireSegment(segment);
                freed = true;
            } else {
                segments.unclaim(segment);
            }
        }
        victims.clear();
        return freed;
    }

    private void walk(LogTable table) {
        for (int first = 0; first < Limits.SLOTS; first += Slots.PER_GROUP) {
            if (table.slot(first) == 0) {
                continue;
            }
            reader.enter();
            long group = table.slot(first);
            for (int i = 0; group != 0 && i < Slots.PER_GROUP; i++) {
                long slot = Slots.in(group, i);
                if (Directory.isOne(Slots.root(slot))) {
                    visitDirectory(slot);
                }
                visitPages(slot);
            }
            reader.exit();
        }
    }

    private void visitDirectory(long slot) {
        Slots.lockAsCleaner(slot);
        try {
            // This moves more than the victims hold, so it must not draw on the reserve.
            log.shaper.collapse(slot, ordinarySpace);
            long root = Slots.root(slot);
            if (Directory.isOne(root) && isInVictim(root)) {
                log.shaper.moveDirectory(slot, IndexPage.depth(root), space);
            }
        } finally {
            Slots.unlock(slot);
        }
    }

    // The lock is taken page by page, so that the writer of a huge slot never waits for long.
    private void visitPages(long slot) {
        for (long prefix = 0; prefix < EngineSession.END_OF_SLOT; ) {
            long hash = prefix << Integer.SIZE;
            long page = Directory.page(Slots.root(slot), hash);
            if (isInVictim(page)) {
                Slots.lockAsCleaner(slot);
                try {
                    if (isInVictim(Directory.page(Slots.root(slot), hash))) {
                        log.shaper.movePage(slot, hash, space);
                    }
                } finally {
                    Slots.unlock(slot);
                }
            }
            prefix = IndexPage.endPrefix(page, prefix);
        }
    }

    private boolean isInVictim(long pageOrDirectory) {
        int segment = segments.at(IndexPage.address(pageOrDirectory));
        return segment != Segments.NONE && victims.get(segment);
    }
}
