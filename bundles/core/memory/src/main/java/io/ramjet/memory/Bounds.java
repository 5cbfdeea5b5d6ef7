package io.ramjet.memory;

import java.util.Map;
import java.util.concurrent.ConcurrentSkipListMap;

/** The checked mode: a register of live ranges, which compiles to nothing when it is off. */
public final class Bounds {
    /** Whether accesses are checked. Tests turn it on with {@code -Dramjet.memory.checked=true}. */
    public static final boolean CHECKED = Boolean.getBoolean("ramjet.memory.checked");

    private static final ConcurrentSkipListMap<Long, Long> END_BY_START = new ConcurrentSkipListMap<>();

    private Bounds() {}

    /** Admits a range. Code that passes on memory of another allocator, such as a network buffer, calls this. */
    public static void admit(long address, long length) {
        if (CHECKED && length > 0) {
            END_BY_START.put(address, address + length);
        }
    }

    /** Withdraws the range that was admitted at this address. */
    public static void withdraw(long address) {
        if (CHECKED) {
            END_BY_START.remove(address);
        }
    }

    /** How many ranges are admitted, for a test that looks for leaks. */
    public static int liveRanges() {
        return END_BY_START.size();
    }

    static void check(long address, long length) {
        if (CHECKED && length != 0) {
            Map.Entry<Long, Long> range = END_BY_START.floorEntry(address);
            if (length < 0 || range == null || address + length > range.getValue()) {
                throw new IndexOutOfBoundsException(
                        length + " bytes at 0x" + Long.toHexString(address) + " lie outside every live allocation");
            }
        }
    }
}
