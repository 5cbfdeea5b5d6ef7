package io.ramjet.pmem.table;

import io.ramjet.pmem.Region;
import java.util.BitSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * The persistent list of containers: entries of (id, root), where a root of zero is an unused entry. Its checksum is a
 * sum over the entries, so a change costs one word of it. It needs the writers' lock.
 */
final class Directory {
    /** The most stores of one {@link #setRoot}. */
    static final int WORDS = 4;

    private final Parts parts;
    private final Words words;
    private final BitSet taken = new BitSet();
    private final Map<Long, Container> stored = new LinkedHashMap<>();
    private final List<Long> inherited;

    /** Reads and checks the entries. */
    Directory(Parts parts, Region region) {
        this.parts = parts;
        words = parts.words;
        long used = words.load(Layout.DIRECTORY_USED);
        if (used < 0
                || used > Layout.DIRECTORY_ENTRIES
                || (used < Layout.DIRECTORY_ENTRIES && words.load(offsetOf((int) used) + Long.BYTES) != 0)) {
            throw Layout.damaged(region, "directory");
        }
        long sum = Layout.mix(used);
        for (int entry = 0; entry < used; entry++) {
            long id = words.load(offsetOf(entry));
            long root = words.load(offsetOf(entry) + Long.BYTES);
            if (root != 0) {
                sum += checksum(entry, id, root);
                Container container = new Container(parts, id);
                container.inherit(entry, root);
                stored.put(id, container);
                taken.set(entry);
            }
        }
        if (sum != words.load(Layout.DIRECTORY_SUM)) {
            throw Layout.damaged(region, "directory");
        }
        inherited = List.copyOf(stored.keySet());
    }

    List<Long> inherited() {
        return inherited;
    }

    Container open(long id) {
        Container known = stored.get(id);
        return known != null ? known : new Container(parts, id);
    }

    List<Container> containers() {
        return List.copyOf(stored.values());
    }

    int size() {
        return stored.size();
    }

    boolean isFull() {
        return stored.size() == Layout.DIRECTORY_ENTRIES;
    }

    /** Adds a container, moves its root, or with a root of zero removes it. */
    void setRoot(Container container, long root) {
        int entry = container.entry();
        long sum = words.load(Layout.DIRECTORY_SUM);
        if (entry < 0) {
            entry = taken.nextClearBit(0);
            long used = words.load(Layout.DIRECTORY_USED);
            if (entry == used) {
                words.store(Layout.DIRECTORY_USED, used + 1);
                sum += Layout.mix(used + 1) - Layout.mix(used);
            }
            words.store(offsetOf(entry), container.id());
            stored.put(container.id(), container);
        } else {
            sum -= checksum(entry, container.id(), container.root());
        }
        if (root == 0) {
            stored.remove(container.id());
        } else {
            sum += checksum(entry, container.id(), root);
        }
        words.store(offsetOf(entry) + Long.BYTES, root);
        words.store(Layout.DIRECTORY_SUM, sum);
        taken.set(entry, root != 0);
        container.place(root == 0 ? -1 : entry, root);
    }

    private static long offsetOf(int entry) {
        return Layout.DIRECTORY + 16L * entry;
    }

    private static long checksum(int entry, long id, long root) {
        return Layout.mix(Layout.mix(Layout.mix(entry + 1L) + id) + root);
    }
}
