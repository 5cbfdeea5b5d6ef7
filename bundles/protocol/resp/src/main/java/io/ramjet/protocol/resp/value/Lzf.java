package io.ramjet.protocol.resp.value;

import io.ramjet.memory.Memory;

/**
 * Expands LZF off the heap. The stream is a run of these, where L is a length less its minimum and D a distance less
 * one:
 *
 * <pre>
 * 000LLLLL bytes              1 to 32 literal bytes
 * LLLDDDDD DDDDDDDD           3 to 8 bytes copied from earlier output
 * 111DDDDD LLLLLLLL DDDDDDDD  9 to 264 such bytes
 * </pre>
 */
final class Lzf {
    private Lzf() {}

    /** Returns whether the input is sound and fills the output exactly. */
    static boolean expand(long input, int inputLength, long output, int outputLength) {
        int in = 0;
        int out = 0;
        while (in < inputLength) {
            int control = Memory.getByte(input + in++) & 0xFF;
            int kind = control >>> 5;
            if (kind == 0) {
                int length = control + 1;
                if (length > inputLength - in || length > outputLength - out) {
                    return false;
                }
                Memory.copy(input + in, output + out, length);
                in += length;
                out += length;
                continue;
            }
            if (inputLength - in < (kind == 7 ? 2 : 1)) {
                return false;
            }
            int length = kind + 2 + (kind == 7 ? Memory.getByte(input + in++) & 0xFF : 0);
            int distance = ((control & 31) << 8 | (Memory.getByte(input + in++) & 0xFF)) + 1;
            if (distance > out || length > outputLength - out) {
                return false;
            }
            // Byte by byte, because a copy may read what it has just written.
            for (int end = out + length; out < end; out++) {
                Memory.putByte(output + out, Memory.getByte(output + out - distance));
            }
        }
        return out == outputLength;
    }
}
