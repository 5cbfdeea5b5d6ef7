package io.ramjet.pmem.table;

import io.ramjet.memory.Memory;
import io.ramjet.pmem.Region;
import io.ramjet.spi.Key;

/** Links and unlinks records, and keeps their slot's counters. It needs the writers' lock. */
final class ChainEditor {
    /** The most stores of one put or removal. */
    static final int WORDS = 14;
    /** The most spare lines that one put takes. */
    static final int LINES = 2;

    private final long base;
    private final Words words;
    private final Chains chains;
    private final Allocator allocator;
    private final Account account;
    private final Reaper reaper;
    private final Reshaper reshaper;

    // What the last search passed: the first unused entry, the last line, and the line before that.
    private long hole;
    private long line;
    private long previousLine;

    ChainEditor(Parts parts) {
        base = parts.base;
        words = parts.words;
        chains = parts.chains;
        allocator = parts.allocator;
        account = parts.account;
        reaper = parts.reaper;
        reshaper = parts.reshaper;
    }

    /** Links a filled buffer into a slot whose group exists. Returns whether the slot's table is due to be reshaped. */
    boolean put(long cell, Key key, long record) {
        long header = words.load(cell);
        if (header == 0) {
            header = openSlot(cell);
        }
        long table = words.load(header + Chains.TABLE);
        allocator.allocate(record, Records.bytes(base + record));
        long entry = Chains.entry(key.hash(), record);
        long place = search(table, key);
        long oldEntry = place == 0 ? 0 : words.load(place);
        long old = Chains.record(oldEntry);
        if (place != 0 || hole != 0) {
            words.store(place != 0 ? place : hole, entry);
        } else {
            words.store(line + Chains.LINK, newLine(entry));
        }
        int count = recount(header, record, old);
        SlotSeal.renew(words, header, key.slot(), entry, oldEntry);
        if (old != 0) {
            allocator.free(old);
        }
        return old == 0 && reshaper.isDue(table, count);
    }

    /** The offset of the key's entry, or zero. {@link #unlink} may follow. */
    long locate(long header, Key key) {
        return header == 0 ? 0 : search(words.load(header + Chains.TABLE), key);
    }

    /** Removes the entry that was just located. Returns whether the slot's table is due to be reshaped. */
    boolean unlink(long cell, int slot, long place) {
        long header = words.load(cell);
        long entry = words.load(place);
        long old = Chains.record(entry);
        words.store(place, 0);
        if (previousLine != 0 && isEmpty(line)) {
            words.store(previousLine + Chains.LINK, words.load(line + Chains.LINK));
            allocator.free(line);
        }
        int count = recount(header, 0, old);
        SlotSeal.renew(words, header, slot, 0, entry);
        allocator.free(old);
        if (count == 0) {
            reaper.dropSlot(cell);
            return false;
        }
        return reshaper.isDue(words.load(header + Chains.TABLE), count);
    }

    private long search(long table, Key key) {
        hole = 0;
        previousLine = 0;
        line = chains.home(table, key.hash());
        while (true) {
            for (long place = line; place < line + Chains.LINK; place += Long.BYTES) {
                long entry = words.load(place);
                if (chains.holds(entry, key)) {
                    return place;
                }
                hole = hole == 0 && entry == 0 ? place : hole;
            }
            long next = words.load(line + Chains.LINK);
            if (next == 0) {
                return 0;
            }
            previousLine = line;
            line = next;
        }
    }

    private boolean isEmpty(long someLine) {
        long all = 0;
        for (int at = 0; at < Chains.LINK; at += Long.BYTES) {
            all |= words.load(someLine + at);
        }
        return all == 0;
    }

    private long openSlot(long cell) {
        long header = newLine(newLine(0));
        words.store(cell, header);
        words.store(header + Chains.CHARGES, Account.SLOT_CHARGE);
        account.add(Account.SLOT_CHARGE);
        return header;
    }

    private long newLine(long firstWord) {
        long added = allocator.takeSpareLine();
        Memory.fill(base + added, Region.LINE_BYTES, (byte) 0);
        Memory.putLong(base + added, firstWord);
        allocator.allocate(added, Region.LINE_BYTES);
        return added;
    }

    /** Either record may be zero. Returns the slot's new count. */
    private int recount(long header, long added, long removed) {
        long addedBytes = added == 0 ? 0 : Records.bytes(base + added);
        long removedBytes = removed == 0 ? 0 : Records.bytes(base + removed);
        long counts = counts(added) - counts(removed);
        if (addedBytes != removedBytes) {
            long charge = (added == 0 ? 0 : account.chargeOf(addedBytes))
                    - (removed == 0 ? 0 : account.chargeOf(removedBytes));
            add(header + Chains.PAYLOAD, addedBytes - removedBytes - (long) (int) counts * Records.HEADER_BYTES);
            add(header + Chains.CHARGES, charge);
            account.add(charge);
        }
        return (int) add(header + Chains.COUNTS, counts);
    }

    private long counts(long record) {
        if (record == 0) {
            return 0;
        }
        return Records.expires(base + record) ? (1L << 32) + 1 : 1;
    }

    private long add(long offset, long amount) {
        long sum = words.load(offset) + amount;
        if (amount != 0) {
            words.store(offset, sum);
        }
        return sum;
    }
}
