package io.ramjet.format;

import io.ramjet.spi.replication.Position;

/**
 * What a copy of a segment holds.
 *
 * @param intactBytes the length of the whole entries before the first flaw, or before the end
 * @param sealed whether those end with the seal, so that the copy is complete
 * @param firstLive the first live segment as the opening lists it, or zero without an opening
 * @param durable the highest position that any mark says was fsynced on every copy, even a mark past a flaw
 */
public record SegmentSurvey(int intactBytes, boolean sealed, long firstLive, long durable) {
    public static SegmentSurvey of(EntryFormat format, long segment, long address, int length) {
        int intact = 0;
        byte lastType = 0;
        long durable = 0;
        while (format.isIntact(address + intact, Position.of(segment, intact), length - intact)) {
            lastType = EntryFormat.type(address + intact);
            if (lastType == EntryFormat.MARK) {
                durable = Math.max(durable, EntryFormat.number(address + intact));
            }
            intact += EntryFormat.length(address + intact);
        }
        for (int offset = intact; offset < length; offset++) {
            if (format.isControl(EntryFormat.MARK, address + offset, Position.of(segment, offset), length - offset)) {
                durable = Math.max(durable, EntryFormat.number(address + offset));
            }
        }
        return new SegmentSurvey(
                intact, lastType == EntryFormat.SEAL, intact > 0 ? EntryFormat.number(address) : 0, durable);
    }
}
