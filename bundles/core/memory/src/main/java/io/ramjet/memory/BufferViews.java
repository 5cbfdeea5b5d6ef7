package io.ramjet.memory;

import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * Native memory as buffers, for the JDK's routines that take one. It is for one thread, and allocates only when it
 * first meets a gibibyte of address space.
 */
public final class BufferViews {
    private static final int WINDOW_SHIFT = 30;
    private static final int WINDOW_BYTES = (1 << WINDOW_SHIFT) + (1 << (WINDOW_SHIFT - 1));
    private static final int WINDOWS = 64;

    // Each window covers any range that starts in one gibibyte.
    private final @Nullable ByteBuffer[] windows = new ByteBuffer[WINDOWS];
    private final long[] bases = new long[WINDOWS];

    /** A buffer whose remaining bytes are a range of at most 512 MiB. It holds until the next call. */
    public ByteBuffer of(long address, int length) {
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
        return window.limit(start + length).position(start);
    }
}
