package io.ramjet.pmem.table;

/**
 * The last word of a slot's header: a sum over the slot's entries, above a checksum of that sum, the slot's number and
 * its counters. Neither depends on where an entry or the table lies. It needs the writers' lock.
 */
final class SlotSeal {
    private SlotSeal() {}

    /** What an entry adds to the sum. An unused one adds nothing. */
    static int share(long entry) {
        return (int) Layout.mix(entry & ~Chains.MARK);
    }

    static int entrySum(Words words, long header) {
        return (int) (words.load(header + Chains.SEAL) >>> Integer.SIZE);
    }

    /** Called once the counters are right. Either entry may be zero. */
    static void renew(Words words, long header, int slot, long added, long removed) {
        int sum = entrySum(words, header) + share(added) - share(removed);
        words.store(header + Chains.SEAL, of(words, header, slot, sum));
    }

    static boolean holds(Words words, long header, int slot) {
        return words.load(header + Chains.SEAL) == of(words, header, slot, entrySum(words, header));
    }

    private static long of(Words words, long header, int slot, int entrySum) {
        long high = (long) entrySum << Integer.SIZE;
        long check = Layout.mix(high + slot + 1);
        for (int field = Chains.COUNTS; field <= Chains.CHARGES; field += Long.BYTES) {
            check = Layout.mix(check + words.load(header + field));
        }
        return high | (check >>> Integer.SIZE);
    }
}
