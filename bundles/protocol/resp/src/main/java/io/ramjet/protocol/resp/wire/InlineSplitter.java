package io.ramjet.protocol.resp.wire;

import io.ramjet.memory.Memory;
import io.ramjet.memory.Pages;

/** Splits an inline request into words. Plain words stay in place; quoted ones are decoded into scratch memory. */
final class InlineSplitter {
    private static final int SCRATCH_BYTES = FrameScanner.MAX_LINE_BYTES + 1;

    private final RequestWindow window;
    private long scratch;
    private int used;

    InlineSplitter(RequestWindow window) {
        this.window = window;
    }

    void clear() {
        used = 0;
    }

    void release() {
        if (scratch != 0) {
            Pages.free(scratch);
            scratch = 0;
        }
    }

    /** Returns false if the quotes are unbalanced, or if earlier lines of the window have used up the scratch. */
    boolean split(long start, long end) {
        long at = start;
        while (true) {
            while (at < end && isSpace(Memory.getByte(at))) {
                at++;
            }
            if (at == end) {
                return true;
            }
            long word = at;
            byte next = Memory.getByte(at);
            // The line feed at the end stops this loop.
            while (next > '\'' || !endsPlainWord(next)) {
                next = Memory.getByte(++at);
            }
            if (next == '"' || next == '\'') {
                at = addQuoted(word, at, end);
                if (at == 0) {
                    return false;
                }
            } else {
                window.addArgument(word, (int) (at - word));
            }
        }
    }

    /** Returns where the word ends, or zero. */
    private long addQuoted(long word, long opening, long end) {
        if (end - word >= SCRATCH_BYTES - used) {
            return 0;
        }
        if (scratch == 0) {
            scratch = Pages.allocate(SCRATCH_BYTES);
        }
        int first = used;
        Memory.copy(word, scratch + used, opening - word);
        used += (int) (opening - word);
        byte quote = Memory.getByte(opening);
        long at = opening + 1;
        while (at < end) {
            byte next = Memory.getByte(at++);
            if (next == quote) {
                window.addArgument(scratch + first, used - first);
                return isSpace(Memory.getByte(at)) ? at : 0;
            }
            if (next == '\\' && at < end) {
                byte escaped = Memory.getByte(at);
                if (quote == '"' && escaped == 'x' && end - at > 2 && (digit(at + 1) | digit(at + 2)) >= 0) {
                    next = (byte) (digit(at + 1) << 4 | digit(at + 2));
                    at += 3;
                } else if (quote == '"' || escaped == '\'') {
                    next = unescape(escaped);
                    at++;
                }
            }
            Memory.putByte(scratch + used++, next);
        }
        return 0;
    }

    private static int digit(long address) {
        return Character.digit(Memory.getByte(address) & 0xFF, 16);
    }

    private static byte unescape(byte escaped) {
        return switch (escaped) {
            case 'n' -> '\n';
            case 'r' -> '\r';
            case 't' -> '\t';
            case 'b' -> '\b';
            case 'a' -> 7;
            default -> escaped;
        };
    }

    static boolean isSpace(byte character) {
        return character == ' ' || (character >= '\t' && character <= '\r');
    }

    static boolean endsPlainWord(byte character) {
        return switch (character) {
            case ' ', '\t', '\r', '\n', '"', '\'' -> true;
            default -> false;
        };
    }
}
