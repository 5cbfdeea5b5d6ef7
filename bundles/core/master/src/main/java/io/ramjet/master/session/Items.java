package io.ramjet.master.session;

import io.ramjet.api.ErrorCode;
import io.ramjet.api.Limits;
import io.ramjet.api.RamjetException;
import io.ramjet.master.table.HeldTable;
import io.ramjet.spi.Key;
import java.util.ArrayList;
import java.util.Arrays;

/** The distinct items of one operation. After its first use at a size it allocates nothing. */
final class Items {
    private static final int MAX_ITEMS = 2 * Limits.MAX_OPERATION_KEYS;
    /** Up to this many are searched one by one. */
    private static final int FEW = 8;
    /** More than this many are not kept for the next operation. */
    private static final int KEPT = 2048;

    private final ArrayList<Item> items = new ArrayList<>();
    private int size;
    /** Open addressing over the items' numbers, plus one. */
    private int[] index = new int[0];

    private int indexMask;

    int size() {
        return size;
    }

    Item get(int number) {
        return items.get(number);
    }

    Item findOrAdd(HeldTable table, int space, Key key) {
        if (size <= FEW) {
            for (int i = 0; i < size; i++) {
                if (items.get(i).is(table, space, key)) {
                    return items.get(i);
                }
            }
        } else {
            for (int at = (int) key.hash() & indexMask; index[at] != 0; at = (at + 1) & indexMask) {
                if (items.get(index[at] - 1).is(table, space, key)) {
                    return items.get(index[at] - 1);
                }
            }
        }
        return add(table, space, key);
    }

    void clear() {
        size = 0;
        indexMask = 0;
        if (items.size() > KEPT) {
            items.clear();
            items.trimToSize();
            index = new int[0];
        }
    }

    private Item add(HeldTable table, int space, Key key) {
        if (size == MAX_ITEMS) {
            throw new RamjetException(ErrorCode.TOO_LARGE, "an operation touches at most " + MAX_ITEMS + " records");
        }
        if (size == items.size()) {
            items.add(new Item(table));
        }
        Item item = items.get(size++);
        item.reset(table, space, key);
        if (size > FEW) {
            if (2 * size > indexMask) {
                rebuildIndex();
            } else {
                enter(size - 1);
            }
        }
        return item;
    }

    private void rebuildIndex() {
        int length = 8 * Integer.highestOneBit(size);
        if (index.length < length) {
            index = new int[length];
        } else {
            Arrays.fill(index, 0, length, 0);
        }
        indexMask = length - 1;
        for (int i = 0; i < size; i++) {
            enter(i);
        }
    }

    private void enter(int number) {
        int at = (int) items.get(number).key.hash() & indexMask;
        while (index[at] != 0) {
            at = (at + 1) & indexMask;
        }
        index[at] = number + 1;
    }
}
