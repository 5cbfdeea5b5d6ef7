package io.ramjet.protocol.resp.wire;

import io.ramjet.memory.Memory;

/** Counts the replies that a {@link ReplyWriter} wrote. */
public final class ReplyCounter {
    private ReplyCounter() {}

    public static int count(long address, int length) {
        long end = address + length;
        int replies = 0;
        long elementsLeft = 0;
        long at = address;
        while (at < end) {
            if (elementsLeft == 0) {
                replies++;
            } else {
                elementsLeft--;
            }
            byte type = Memory.getByte(at);
            long carriageReturn = Ascii.find(at, end, '\r');
            long size = "$=*~%".indexOf(type) < 0 ? -1 : Decimal.parse(at + 1, (int) (carriageReturn - at) - 1);
            at = carriageReturn + 2;
            if (size >= 0) {
                switch (type) {
                    case '$', '=' -> at += size + 2;
                    case '%' -> elementsLeft += 2 * size;
                    default -> elementsLeft += size;
                }
            }
        }
        return replies;
    }
}
