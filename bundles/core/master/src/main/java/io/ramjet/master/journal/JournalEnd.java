package io.ramjet.master.journal;

import io.ramjet.spi.replication.Position;
import java.util.List;

/**
 * Where a stored journal ends.
 *
 * @param firstLive its first live segment
 * @param sealedLengths the lengths of the live segments before the head
 * @param knownDurable the position up to which marks show it fsynced
 * @param position the end of the last whole entry
 */
public record JournalEnd(long firstLive, List<Integer> sealedLengths, long knownDurable, long position) {
    private static final long START = Position.of(Position.FIRST_SEGMENT, 0);

    public static final JournalEnd OF_EMPTY = new JournalEnd(Position.FIRST_SEGMENT, List.of(), START, START);
}
