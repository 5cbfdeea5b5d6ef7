package io.ramjet.pmem.table;

import io.ramjet.api.RamjetException;
import io.ramjet.memory.Memory;
import io.ramjet.memory.Pages;
import io.ramjet.pmem.Region;
import java.util.Arrays;
import java.util.BitSet;

/**
 * The DRAM shadow of the allocator. A bit of a shadow bitmap is set from a buffer's claim until it leaves limbo, which
 * starts before and ends after the time in which its persistent bit is set. The page table is read at the first change,
 * and a slab's bitmap at the first change to that slab. It needs the writers' lock.
 */
final class Slabs {
    private final Region region;
    private final Layout layout;
    private final SizeClasses classes;
    private final Words words;
    private final Room room;
    private final PageMap map = new PageMap();
    private final BitSet shadowed = new BitSet();
    // Empty slabs keep their kind while the log may hold words of their bitmap.
    private final BitSet empty = new BitSet();
    private final BitSet[] withRoom;
    private final int[] currentPage;
    private final int[] currentWord;
    private final long shadows;
    private final long shadowBytes;
    private long[] lastEra = {};
    private long retiredEra;
    private int shadowCount;
    private boolean loaded;

    Slabs(Region region, Layout layout, SizeClasses classes, Words words, Room room) {
        this.room = room;
        this.region = region;
        this.layout = layout;
        this.classes = classes;
        this.words = words;
        withRoom = new BitSet[classes.end()];
        for (int kind = 0; kind < withRoom.length; kind++) {
            withRoom[kind] = new BitSet(0);
        }
        currentPage = new int[classes.end()];
        currentWord = new int[classes.end()];
        shadowBytes = ((long) layout.pages() * classes.bitmapBytes() + 0xFFFF) & -0x1_0000;
        shadows = Pages.map(shadowBytes);
    }

    /** An entry of the page table: the kind under a slab's allocated buffers or a run's length. Zero is a free page. */
    static long descriptor(int kind, long amount) {
        return amount == 0 ? 0 : (amount << 8) | kind;
    }

    /** What an entry adds to the page table's checksum. That of a free page adds nothing. */
    static long share(int page, long descriptor) {
        return Layout.mix(descriptor) * (2L * page + 1);
    }

    PageMap map() {
        if (!loaded) {
            load();
        }
        return map;
    }

    /** Takes note of the disk space that the region has now. */
    void grow() {
        map.grow(layout.pagesBefore(region.backedBytes()));
        lastEra = Arrays.copyOf(lastEra, map.size());
    }

    /** Returns a buffer of that kind, or zero. Nothing persistent says that it is taken. */
    long claim(int kind, long bytes) {
        PageMap pages = map();
        if (kind < SizeClasses.FIRST_SLAB) {
            int length = layout.pagesFor(bytes);
            int first = pages.findFree(length);
            if (first < 0) {
                return 0;
            }
            pages.occupy(first, length, kind, length);
            return layout.offsetOf(first);
        }
        int page = currentPage[kind];
        if (!withRoom[kind].get(page)) {
            page = withRoom[kind].nextSetBit(0);
            page = page < 0 ? addSlab(kind) : page;
            if (page < 0) {
                return 0;
            }
            currentPage[kind] = page;
            currentWord[kind] = 0;
        }
        return claimIn(page, kind);
    }

    /** Lets a claimed buffer, or one that has been through limbo, be claimed again. */
    void release(long buffer) {
        int page = layout.pageOf(buffer);
        int kind = map.kind(page);
        if (kind < SizeClasses.FIRST_SLAB) {
            map.vacate(page, map.amount(page));
            return;
        }
        int bit = bitOf(buffer, page, kind);
        long word = shadow(page) + (long) (bit >>> 6) * Long.BYTES;
        Memory.putLong(word, Memory.getLong(word) & ~(1L << bit));
        map.amount(page, map.amount(page) - 1);
        withRoom[kind].set(page, !map.isEvacuated(page));
        if (map.amount(page) == 0) {
            empty.set(page);
            dissolveIfUnlogged(page);
        }
    }

    int bitOf(long buffer, int page, int kind) {
        return ((int) (buffer - layout.offsetOf(page)) - classes.bitmapBytes()) / classes.bufferBytes(kind);
    }

    /** Called before each change to a slab's persistent bitmap. */
    void noteLogged(int page) {
        shadow(page);
        lastEra[page] = words.era();
    }

    /** Frees the empty slabs that only the layers up to this one held back. */
    void retired(long era) {
        retiredEra = era;
        for (int page = empty.nextSetBit(0); page >= 0; page = empty.nextSetBit(page + 1)) {
            dissolveIfUnlogged(page);
        }
    }

    long retiredEra() {
        return retiredEra;
    }

    void evacuate(int page) {
        map.evacuate(page);
        withRoom[map.kind(page)].clear(page);
    }

    void endEvacuation() {
        for (int page : map.endEvacuation()) {
            int kind = map.kind(page);
            if (kind >= SizeClasses.FIRST_SLAB && map.amount(page) < classes.buffers(kind)) {
                withRoom[kind].set(page);
            }
        }
    }

    long dramBytes() {
        return (long) shadowCount * classes.bitmapBytes();
    }

    void close() {
        Pages.unmap(shadows, shadowBytes);
    }

    private long claimIn(int page, int kind) {
        long shadow = shadow(page);
        int buffers = classes.buffers(kind);
        for (int index = currentWord[kind]; ; index = (index + 1) * Long.SIZE < buffers ? index + 1 : 0) {
            long address = shadow + (long) index * Long.BYTES;
            long word = Memory.getLong(address);
            int bit = index * Long.SIZE + Long.numberOfTrailingZeros(~word);
            if (word != -1 && bit < buffers) {
                Memory.putLong(address, word | (1L << bit));
                currentWord[kind] = index;
                int taken = map.amount(page) + 1;
                map.amount(page, taken);
                if (taken == 1) {
                    empty.clear(page);
                }
                if (taken == buffers) {
                    withRoom[kind].clear(page);
                }
                return layout.offsetOf(page) + classes.bitmapBytes() + (long) bit * classes.bufferBytes(kind);
            }
        }
    }

    /** The slab's first buffer to be allocated takes the zeroed bitmap into its transaction. */
    private int addSlab(int kind) {
        int page = map.findFree(1);
        if (page >= 0) {
            map.occupy(page, 1, kind, 0);
            withRoom[kind].set(page);
            Memory.fill(region.address() + layout.offsetOf(page), classes.bitmapBytes(), (byte) 0);
        }
        return page;
    }

    private void dissolveIfUnlogged(int page) {
        if (lastEra[page] <= retiredEra) {
            empty.clear(page);
            withRoom[map.kind(page)].clear(page);
            map.vacate(page, 1);
            shadowed.clear(page);
            if (--shadowCount == 0) {
                Pages.release(shadows, shadowBytes);
            }
        }
    }

    private long shadow(int page) {
        long shadow = shadows + (long) page * classes.bitmapBytes();
        if (!shadowed.get(page)) {
            // No layer holds a word of this bitmap yet.
            Memory.copy(region.address() + layout.offsetOf(page), shadow, classes.bitmapBytes());
            int allocated = 0;
            for (int at = 0; at < classes.bitmapBytes(); at += Long.BYTES) {
                allocated += Long.bitCount(Memory.getLong(shadow + at));
            }
            if (allocated != map.amount(page)) {
                throw fail("slab bitmap");
            }
            shadowed.set(page);
            shadowCount++;
        }
        return shadow;
    }

    /** The change that met the damage is half made, so nothing may be committed after it. */
    RamjetException fail(String part) {
        RamjetException damage = Layout.damaged(region, part);
        room.fail(damage);
        return damage;
    }

    private void load() {
        grow();
        for (int page = 0; page < map.size(); page++) {
            long descriptor = Memory.getLong(region.address() + Layout.PAGE_TABLE + (long) page * Long.BYTES);
            if (descriptor == 0) {
                continue;
            }
            int kind = (int) descriptor & 0xFF;
            long amount = descriptor >>> 8;
            boolean run = kind == SizeClasses.RECORD_RUN || kind == SizeClasses.INDEX_RUN;
            if (amount == 0 || amount > (run ? map.size() - page : classes.buffers(kind))) {
                throw fail("page table");
            }
            map.occupy(page, run ? (int) amount : 1, kind, (int) amount);
            if (!run && amount < classes.buffers(kind)) {
                withRoom[kind].set(page);
            }
        }
        loaded = true;
    }
}
