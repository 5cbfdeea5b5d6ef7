package io.ramjet.protocol.resp.wire;

import io.ramjet.api.Limits;
import io.ramjet.memory.Memory;
import java.util.Arrays;

/**
 * The next few whole requests of a batch, as the addresses and lengths of their arguments. It belongs to a thread.
 * {@link #fill} takes the common requests at speed, and leaves every other to the connection's {@link FrameScanner}.
 * At least one readable byte follows each argument.
 */
public final class RequestWindow {
    public static final int MAX_REQUESTS = 32;

    private static final int USUAL_ARGUMENTS = 1024;
    private static final int NO_HEADER = -1;

    private final int[] firstArguments = new int[MAX_REQUESTS + 1];
    private final long[] ends = new long[MAX_REQUESTS];
    private final InlineSplitter splitter = new InlineSplitter(this);
    private long[] addresses = new long[USUAL_ARGUMENTS];
    private int[] lengths = new int[USUAL_ARGUMENTS];
    private int requests;
    private int arguments;

    public int size() {
        return requests;
    }

    /** The index of the request's command name. Its other arguments follow. */
    public int firstArgument(int request) {
        return firstArguments[request];
    }

    public int argumentCount(int request) {
        return firstArguments[request + 1] - firstArguments[request];
    }

    /** The address at which the next request starts. */
    public long end(int request) {
        return ends[request];
    }

    public long address(int argument) {
        return addresses[argument];
    }

    public int length(int argument) {
        return lengths[argument];
    }

    public void clear() {
        requests = 0;
        arguments = 0;
        splitter.clear();
    }

    /** Gives back what unusual requests took. */
    public void release() {
        splitter.release();
        if (addresses.length > USUAL_ARGUMENTS) {
            addresses = new long[USUAL_ARGUMENTS];
            lengths = new int[USUAL_ARGUMENTS];
        }
    }

    /** Adds requests until the window is full, or one is partial, large, empty or malformed. */
    public void fill(long from, long end) {
        long at = from;
        while (requests < MAX_REQUESTS && end - at >= Long.BYTES) {
            long word = Memory.getLong(at);
            long next = (byte) word == '*' ? addArray(word, at, end) : addLine(at, end);
            if (next == 0) {
                return;
            }
            at = next;
        }
    }

    /** Returns the request's end, or zero if it was not added. */
    private long addArray(long firstWord, long start, long end) {
        int header = header(firstWord, '*');
        int first = arguments;
        int last = first + (header >> 4);
        if (last <= first || last > USUAL_ARGUMENTS) {
            return 0;
        }
        long lastWord = end - Long.BYTES;
        long at = start + (header & 15);
        for (int argument = first; argument < last; argument++) {
            if (at >= end) {
                return 0;
            }
            // Near the end, the word is loaded from further back, so that no load passes the end.
            long from = Math.min(at, lastWord);
            header = header(Memory.getLong(from) >>> ((at - from) << 3), '$');
            int length = header >> 4;
            long address = at + (header & 15);
            at = address + length + 2;
            if (length < 0 || length > Limits.MAX_KEY_BYTES || at > end || Memory.getShort(at - 2) != Ascii.CRLF) {
                return 0;
            }
            addresses[argument] = address;
            lengths[argument] = length;
        }
        arguments = last;
        endRequest(at);
        return at;
    }

    /** Reads a header of up to five digits from one word, as its number times 16 plus its own length. */
    private static int header(long word, char type) {
        int value = (int) (word >>> 8 & 0xFF) - '0';
        if ((byte) word != type || value < 0 || value > 9) {
            return NO_HEADER;
        }
        int size = 4;
        for (long rest = word >>> 16; (short) rest != Ascii.CRLF; rest >>>= 8) {
            int digit = (int) (rest & 0xFF) - '0';
            if (digit < 0 || digit > 9 || value == 0) {
                return NO_HEADER;
            }
            value = value * 10 + digit;
            size++;
        }
        return value << 4 | size;
    }

    private long addLine(long start, long end) {
        long limit = Math.min(end, start + FrameScanner.MAX_LINE_BYTES);
        long lineFeed = Ascii.find(start, limit, '\n');
        if (lineFeed == limit || arguments >= USUAL_ARGUMENTS || HttpDetector.isHttp(start, lineFeed)) {
            return 0;
        }
        int before = requests;
        return split(start, lineFeed) && requests > before ? lineFeed + 1 : 0;
    }

    /** Adds an inline request, unless the line is blank. Returns false if its quotes are wrong or lack room. */
    boolean split(long start, long lineFeed) {
        if (!splitter.split(start, lineFeed)) {
            arguments = firstArguments[requests];
            return false;
        }
        if (arguments > firstArguments[requests]) {
            endRequest(lineFeed + 1);
        }
        return true;
    }

    public void addArgument(long address, int length) {
        if (arguments == addresses.length) {
            addresses = Arrays.copyOf(addresses, 2 * arguments);
            lengths = Arrays.copyOf(lengths, 2 * arguments);
        }
        addresses[arguments] = address;
        lengths[arguments++] = length;
    }

    public void endRequest(long end) {
        ends[requests++] = end;
        firstArguments[requests] = arguments;
    }
}
