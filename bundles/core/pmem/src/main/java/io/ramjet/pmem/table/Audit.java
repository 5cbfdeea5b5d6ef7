package io.ramjet.pmem.table;

import io.ramjet.api.ErrorCode;
import io.ramjet.api.RamjetException;
import io.ramjet.pmem.Region;
import java.util.List;

/**
 * Checks what a region held when it was opened, before anything trusts a pointer in it: the page table and the slots'
 * headers at the opening, and a slot's hash table at its first use. It reads no record.
 */
final class Audit {
    private final Region region;
    private final Layout layout;
    private final Words words;
    private final Chains chains;

    Audit(Parts parts, Region region) {
        this.region = region;
        layout = parts.layout;
        words = parts.words;
        chains = parts.chains;
    }

    void checkAtOpening(List<Container> containers) {
        long sum = 0;
        for (int page = layout.pagesBefore(region.backedBytes()) - 1; page >= 0; page--) {
            sum += Slabs.share(page, words.load(Layout.PAGE_TABLE + (long) page * Long.BYTES));
        }
        if (sum != words.load(Layout.PAGE_TABLE_SUM)) {
            throw Layout.damaged(region, "page table");
        }
        // A pointer that was wiped shows as charges that nothing accounts for.
        long charges = 0;
        for (Container container : containers) {
            charges += Account.BLOCK_CHARGE;
            for (int group = 0; group < Container.CELLS; group++) {
                charges += checkGroup(container.root(), group);
            }
        }
        require(charges == words.load(Layout.CHARGED) && LongRemoval.isPhase(words.load(Layout.REMOVAL)));
        if (words.load(Layout.DOOMED) != 0) {
            checkLine(words.load(Layout.DOOMED));
        }
    }

    /** It needs the writers' lock. */
    void checkSlot(long header) {
        long table = checkTable(words.load(header + Chains.TABLE));
        int left = (int) words.load(header + Chains.COUNTS);
        int sum = 0;
        for (int bucket = 0; bucket < chains.buckets(table); bucket++) {
            long home = Chains.firstLine(table, bucket);
            for (long line = home; line != 0; line = words.load(line + Chains.LINK)) {
                checkLine(line);
                int before = left;
                for (int at = 0; at < Chains.LINK; at += Long.BYTES) {
                    long entry = words.load(line + at);
                    if (entry != 0) {
                        require(chains.bucket(table, entry) == bucket && left-- > 0);
                        checkRange(Chains.record(entry), Records.HEADER_BYTES);
                        sum += SlotSeal.share(entry);
                    }
                }
                // No overflow line is empty, so the count ends a chain that runs in a circle.
                require(line == home ? words.load(line + Chains.LINK) != home : left < before);
            }
        }
        require(left == 0 && sum == SlotSeal.entrySum(words, header));
    }

    long checkTable(long table) {
        require(Chains.order(table) <= Chains.TAG_BITS);
        checkRange(Chains.firstLine(table, 0), (long) chains.buckets(table) * Region.LINE_BYTES);
        return table;
    }

    long checkLine(long line) {
        return checkBlock(line, Region.LINE_BYTES);
    }

    void require(boolean sound) {
        if (!sound) {
            throw Layout.damaged(region, "index");
        }
    }

    RamjetException damagedValue() {
        return new RamjetException(
                ErrorCode.UNAVAILABLE,
                region.name() + " has a damaged value; write its key again or delete it, or restore the file");
    }

    /** Returns the group's charges, with those of its slots. */
    private long checkGroup(long root, int number) {
        long group = words.load(checkBlock(root, Account.BLOCK_CHARGE) + (long) number * Long.BYTES);
        if (group == 0) {
            return 0;
        }
        checkBlock(group, Account.BLOCK_CHARGE);
        long charges = Account.BLOCK_CHARGE;
        for (int cell = 0; cell < Container.CELLS; cell++) {
            long header = words.load(group + (long) cell * Long.BYTES);
            if (header != 0) {
                require(SlotSeal.holds(words, checkLine(header), number * Container.CELLS + cell));
                charges += words.load(header + Chains.CHARGES);
            }
        }
        return charges;
    }

    private long checkBlock(long block, long bytes) {
        require(block % Region.LINE_BYTES == 0);
        checkRange(block, bytes);
        return block;
    }

    private void checkRange(long offset, long bytes) {
        require(offset >= layout.dataOffset() && offset <= region.backedBytes() - bytes);
    }
}
