package io.ramjet.memory;

import java.nio.ByteBuffer;
import java.util.zip.CRC32C;
import org.jspecify.annotations.Nullable;

/** CRC32C over native memory, for one thread. It allocates only when it first meets a gibibyte of address space. */
public final class Checksum {
    private static final int WINDOW_SHIFT = 30;
    private static final int WINDOW_BYTES = (1 << WINDOW_SHIFT) + (1 << (WINDOW_SHIFT - 1));
    private static final int WINDOWS = 64;

    private final CRC32C crc = new CRC32C();
    // The JDK's intrinsic takes a ByteBuffer. Each window covers any range that starts in one gibibyte.
    private final @Nullable ByteBuffer[] windows = new ByteBuffer[WINDOWS];
    private final long[] bases = new long[WINDOWS];

    /** The checksum of a range of at most 512 MiB. */
    public int of(long address, int length) {
        Bounds.check(address, length);
        long base = address >>> WINDOW_SHIFT << WINDOW_SHIFT;
        int index = (int) (address >>> WINDOW_SHIFT) & (WINDOWS - 1);
        ByteBuffer window = windows[index];
        if (window == null || bases[index] != base) {
            window = Memory.window(base, WINDOW_BYTES);
            windows[index] = window;
            bases[index] = base;
        }
        int start = (int) (address - base);
        window.limit(start + length).position(start);
        crc.reset();
        crc.update(window);
        return (int) crc.getValue();
    }
}
