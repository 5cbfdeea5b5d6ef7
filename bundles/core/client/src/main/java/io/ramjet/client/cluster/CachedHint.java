package io.ramjet.client.cluster;

import io.ramjet.spi.store.Hint;
import java.util.Arrays;
import java.util.zip.CRC32C;

/** What a client keeps of a {@link Hint}. Any thread may call it. */
final class CachedHint {
    final int hash;
    final LeasedRegion region;
    final int offset;
    final int length;

    private final String table;
    private final byte[] key;
    private final long stamp;
    private final int checksum;
    private final long endNs;

    CachedHint(String table, byte[] key, LeasedRegion region, Hint hint, long askedAtNs) {
        this.table = table;
        this.key = key;
        this.region = region;
        hash = HintCache.hash(table, key, 0, key.length);
        offset = hint.offset();
        length = hint.length();
        stamp = hint.stamp();
        checksum = hint.checksum();
        endNs = askedAtNs + hint.lifeNs();
    }

    boolean isFor(String otherTable, byte[] bytes, int from, int to) {
        return Arrays.equals(key, 0, key.length, bytes, from, to) && table.equals(otherTable);
    }

    boolean hasKeyOf(CachedHint other) {
        return hash == other.hash && isFor(other.table, other.key, 0, other.key.length);
    }

    /** Whether a copy that was read before this time may be believed. */
    boolean holdsAt(long nowNs) {
        return region.isLeasedAt(nowNs) && isAliveAt(nowNs);
    }

    boolean isAliveAt(long nowNs) {
        return nowNs - endNs < 0;
    }

    /** Whether the copy had not been withdrawn when this was read from its start. */
    boolean hasStamp(long found) {
        return found == stamp;
    }

    /** Whether these bytes are the copy's, none of them read after its place was used again. */
    boolean isWhole(byte[] copy) {
        CRC32C crc = new CRC32C();
        crc.update(copy, Hint.VERSION, copy.length - Hint.VERSION);
        return copy.length == length && (int) crc.getValue() == checksum;
    }
}
