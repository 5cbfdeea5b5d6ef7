package io.ramjet.protocol.resp.wire;

import io.ramjet.memory.Memory;

/**
 * A glance at a request that has not run: where it ends, and a cursor over its arguments. It judges nothing, since the
 * {@link FrameScanner} does that in the request's turn, and it never reads outside the input.
 */
public final class RequestOutline {
    /** In place of an end: the request is incomplete or malformed. */
    public static final long UNKNOWN = 0;

    private static final int MAX_HEADER_BYTES = 16;

    private long at;
    private long end;
    private boolean inline;
    private long number;
    private long address;
    private int length;

    /** Where the request that starts here ends, or {@link #UNKNOWN}. */
    public long endOf(long start, long limit) {
        if (Memory.getByte(start) == '*') {
            long body = header(start, limit);
            return body == UNKNOWN ? UNKNOWN : endOfArguments(body, limit, number);
        }
        long lineLimit = Math.min(limit, start + FrameScanner.MAX_LINE_BYTES);
        long lineFeed = Ascii.find(start, lineLimit, '\n');
        return lineFeed == lineLimit ? UNKNOWN : lineFeed + 1;
    }

    /** Where so many bulk strings end, or {@link #UNKNOWN}. */
    long endOfArguments(long from, long limit, long count) {
        long next = from;
        for (long left = count; left > 0; left--) {
            next = header(next, limit);
            if (next == UNKNOWN || number < 0 || number > limit - next) {
                return UNKNOWN;
            }
            next += number + 2;
        }
        return next <= limit ? next : UNKNOWN;
    }

    /** Puts the cursor before the first argument of a request whose end is known. */
    public void open(long start, long requestEnd) {
        inline = Memory.getByte(start) != '*';
        at = inline ? start : header(start, requestEnd);
        end = requestEnd;
    }

    /** Moves on by so many arguments, and returns false if there are fewer. An inline request ends at a quote. */
    public boolean advance(int arguments) {
        for (int left = arguments; left > 0; left--) {
            if (!(inline ? nextWord() : nextBulk())) {
                return false;
            }
        }
        return true;
    }

    /** The current argument, which a readable byte follows. */
    public long address() {
        return address;
    }

    public int length() {
        return length;
    }

    private boolean nextBulk() {
        long body = header(at, end);
        if (body == UNKNOWN) {
            return false;
        }
        address = body;
        length = (int) number;
        at = body + length + 2;
        return true;
    }

    private boolean nextWord() {
        while (at < end && InlineSplitter.isSpace(Memory.getByte(at))) {
            at++;
        }
        if (at == end) {
            return false;
        }
        address = at;
        // The line feed at the end stops this loop.
        while (!InlineSplitter.endsPlainWord(Memory.getByte(at))) {
            at++;
        }
        length = (int) (at - address);
        return InlineSplitter.isSpace(Memory.getByte(at));
    }

    /** Reads the number after a type's letter, and returns where its line ends, or {@link #UNKNOWN}. */
    private long header(long start, long limit) {
        // The search stops short of the last byte, so that a carriage return that it finds has a successor.
        long searchLimit = Math.min(limit - 1, start + MAX_HEADER_BYTES);
        if (start + 1 >= searchLimit) {
            return UNKNOWN;
        }
        long carriageReturn = Ascii.find(start + 1, searchLimit, '\r');
        int digits = (int) (carriageReturn - start - 1);
        if (carriageReturn == searchLimit || !Decimal.isInteger(start + 1, digits)) {
            return UNKNOWN;
        }
        number = Decimal.parse(start + 1, digits);
        return carriageReturn + 2;
    }
}
