package io.ramjet.engine.log;

import io.ramjet.memory.Memory;
import io.ramjet.spi.Key;

/** Finds records through a slot's index, and repoints its entries. Callers are inside an epoch. */
final class SlotIndex {
    private final long base;

    SlotIndex(long base) {
        this.base = base;
    }

    long entry(long hash, long record) {
        return (hash & IndexPage.TAG_MASK) | (record - base);
    }

    long record(long entry) {
        return base + (entry & IndexPage.OFFSET_MASK);
    }

    /** The address of the key's record, or zero. It needs no lock. */
    long find(long slot, Key key) {
        long hash = key.hash();
        long page = Directory.page(Slots.root(slot), hash);
        int number = IndexPage.home(page, hash);
        for (int left = IndexPage.buckets(page); left > 0; left--) {
            long bucket = IndexPage.bucket(page, number);
            long control = IndexPage.control(bucket);
            for (long marks = IndexPage.matches(control, hash); marks != 0; marks &= marks - 1) {
                long entry = Memory.getLongAcquire(IndexPage.place(bucket, marks));
                if ((entry & ~IndexPage.OFFSET_MASK) == (hash & IndexPage.TAG_MASK)
                        && Records.hasKey(record(entry), key)) {
                    return record(entry);
                }
            }
            if (!IndexPage.wasPassed(control)) {
                break;
            }
            number = IndexPage.next(page, number);
        }
        return 0;
    }

    /** The address at which the slot's index holds the entry, or zero. The caller holds the lock. */
    long locate(long slot, long hash, long entry) {
        return IndexPage.locate(Directory.page(Slots.root(slot), hash), hash, entry);
    }

    /** Points the entry at a place to another record of the same key, and shows it if it was pending. */
    void repoint(long place, long hash, long record) {
        Memory.putLongRelease(place, entry(hash, record));
    }
}
